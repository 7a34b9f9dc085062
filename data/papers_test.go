package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
)

func TestUnknownNamesAreRefused(t *testing.T) {
	if _, err := data.ModelText("../papers/ogunyale"); err == nil || !strings.Contains(err.Error(), "kamalia2024") {
		t.Errorf("the error should list the models, got %v", err)
	}
	if _, err := data.ReadPaper("feng2000"); err == nil {
		t.Error("a model without a record was read as a paper")
	}
}

func ExampleReadPaper() {
	paper, err := data.ReadPaper("kamalia2024")
	if err != nil {
		fmt.Println(err)
		return
	}
	first := paper.Claims[0]
	fmt.Println(paper.Authors, first.Place, first.Compute, first.Printed)
	// Output: Kamalia et al. Table 1 mu 0.012
}
