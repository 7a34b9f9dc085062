// Command claims audits a file of claims as a user's program would, with the released API alone.
//
//	claims PAPER.yaml MODEL_FOLDER
package main

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
	"go.yaml.in/yaml/v3"
)

func main() {
	var record data.Paper
	decoder := yaml.NewDecoder(tbmodels.Must(os.Open(os.Args[1])))
	decoder.KnownFields(true)
	if err := decoder.Decode(&record); err != nil {
		log.Fatal(err)
	}

	load := func(name string) *tbmodels.Model {
		return tbmodels.Must(tbmodels.Load(filepath.Join(os.Args[2], name+".model")))
	}
	model := load(record.Model)
	paper := &tbmodels.Paper{
		Model:      model,
		Controlled: model,
		Sources:    record.Sources,
		Strategies: record.Strategies,
		Scenarios:  record.Scenarios,
		Let:        record.Let,
		Claims:     record.Claims,
	}
	if record.Controlled != "" {
		paper.Controlled = load(record.Controlled)
	}
	if record.Misprinted != "" {
		paper.Misprinted = load(record.Misprinted)
	}

	var rows []map[string]any
	for _, f := range tbmodels.Must(paper.Audit(context.Background())).Findings {
		row := map[string]any{
			"claim":    f.Claim.Place + ": " + f.Claim.About,
			"verdict":  f.Verdict,
			"assumed":  len(f.RestsOn) > 0,
			"computed": nil,
		}
		// A general claim's number belongs to a sampled point.
		if f.Claim.Over == "" && !math.IsNaN(f.Computed) && !math.IsInf(f.Computed, 0) {
			row["computed"] = f.Computed
		}
		rows = append(rows, row)
	}
	if err := json.NewEncoder(os.Stdout).Encode(rows); err != nil {
		log.Fatal(err)
	}
}
