// Command draws loads saved draws as a user's program would, and prints the mean of each unknown.
//
//	draws DRAWS.csv MODEL [TABLE COLUMN]...
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/tbmodels"
)

func main() {
	var series []data.Series
	for pair := range slices.Chunk(os.Args[3:], 2) {
		file := tbmodels.Must(table.Load(pair[0], nil))
		series = append(series, tbmodels.Must(file.Series(table.Query{Column: pair[1]})))
	}
	model := tbmodels.Must(tbmodels.Load(os.Args[2]))
	posterior, err := model.LoadPosterior(context.Background(), os.Args[1], series, nil)
	if err != nil {
		log.Fatal(err)
	}

	means := map[string]float64{}
	for _, unknown := range posterior.Unknowns {
		means[unknown.Name] = unknown.Mean
	}
	if err := json.NewEncoder(os.Stdout).Encode(means); err != nil {
		log.Fatal(err)
	}
}
