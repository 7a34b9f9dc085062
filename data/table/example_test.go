package table_test

import (
	"fmt"
	"log"

	"github.com/tblab-go/tblab/data/table"
)

func ExampleTable_Series() {
	file := "Notified cases\n\nCountry;2021;2022;2023\nNorthland;12,5;;11\nSouthland;3;4;5\n"
	t, err := table.Parse("cases.csv", []byte(file), nil)
	if err != nil {
		log.Fatal(err)
	}
	series, err := t.Series(table.Query{Place: "northland"})
	fmt.Println(series.Times, series.Values, "missing:", series.Missing, err)
	// Output: [2021 2023] [12.5 11] missing: [2022] <nil>
}

func ExampleTable_Parameters() {
	t, err := table.Parse("rates.csv", []byte("Name,Value\nbeta,0.3\nmu,1/50\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Parameters())
	// Output: map[beta:0.3 mu:0.02] <nil>
}
