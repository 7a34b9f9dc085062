package posterior

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/mcmc"
)

// The headings that Stan and R's package posterior give to a draw's place and to its log density.
const (
	chainHeading   = ".chain"
	densityHeading = "lp__"
)

var placeHeadings = []string{chainHeading, ".iteration", ".draw"}

// WriteCSV writes a row for each draw, with every digit.
func (r *Result) WriteCSV(w io.Writer) error {
	records := [][]string{slices.Concat(placeHeadings, r.density.joint.Names, []string{densityHeading})}
	for c, chain := range r.chains {
		for k, draw := range chain {
			number := len(records)
			record := []string{strconv.Itoa(c + 1), strconv.Itoa(k + 1), strconv.Itoa(number)}
			for _, v := range slices.Concat(r.values[number-1], []float64{draw.LogDensity}) {
				record = append(record, strconv.FormatFloat(v, 'g', -1, 64))
			}
			records = append(records, record)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Read takes back the draws that WriteCSV wrote. It refuses them if the model or the data give them another density.
func Read(ctx context.Context, m *system.System, series []data.Series, text string, s Settings) (*Result, error) {
	d, err := newDensity(m, series, s.Start)
	if err != nil {
		return nil, err
	}
	chains, err := d.readChains(text)
	if err != nil {
		return nil, err
	}
	for _, draw := range spaced(slices.Concat(chains...), 5) {
		agrees := func(tolerance float64) bool {
			now, err := d.at(ctx, draw.X, tolerance, nil)
			return err == nil && math.Abs(now-draw.LogDensity) < 0.01
		}
		if !agrees(loose) && !agrees(tight) && ctx.Err() == nil {
			return nil,
				errors.New("these draws are not from this model and these data: an equation, a value, a prior or " +
					"the data have changed since they were saved; sample again")
		}
	}
	return d.describe(ctx, chains, s)
}

func (d *density) readChains(text string) ([][]mcmc.Draw, error) {
	const fewest = 8
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace = true
	header, err := reader.Read()
	if err != nil {
		return nil, fmt.Errorf("it has no header: %w", err)
	}
	columns, err := d.findColumns(header)
	if err != nil {
		return nil, err
	}

	var chains [][]mcmc.Draw
	places := map[float64]int{}
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		numbers := make([]float64, len(columns))
		for k, column := range columns {
			numbers[k], err = strconv.ParseFloat(strings.TrimSpace(record[column]), 64)
			if err != nil || !linear.Finite(numbers[k]) {
				return nil,
					fmt.Errorf("line %d: %s is %.40q, which is not a number", line, header[column], record[column])
			}
		}
		free, err := d.joint.Free(numbers[2:])
		if err != nil || !linear.Finite(free...) {
			return nil, fmt.Errorf("line %d has a value that the model's priors rule out; sample again", line)
		}
		if _, known := places[numbers[0]]; !known {
			places[numbers[0]], chains = len(chains), append(chains, nil)
		}
		c := places[numbers[0]]
		chains[c] = append(chains[c], mcmc.Draw{X: free, LogDensity: numbers[1]})
	}

	uneven := func(chain []mcmc.Draw) bool { return len(chain) != len(chains[0]) || len(chain) < fewest }
	if len(chains) < 2 || slices.ContainsFunc(chains, uneven) {
		return nil,
			fmt.Errorf("it needs two or more chains of one length, at least %d draws; was it cut short?", fewest)
	}
	return chains, nil
}

// findColumns returns the places of the chain, the log density and then the unknowns.
func (d *density) findColumns(header []string) ([]int, error) {
	wanted := slices.Concat([]string{chainHeading, densityHeading}, d.joint.Names)
	var columns []int
	for _, name := range wanted {
		column := slices.Index(header, name)
		if column < 0 {
			return nil, fmt.Errorf("it has no column %q, so it is not this model's draws as they were saved", name)
		}
		columns = append(columns, column)
	}
	for _, name := range header {
		if name != "" && !slices.Contains(wanted, name) && !slices.Contains(placeHeadings, name) {
			return nil, fmt.Errorf("it has draws of %.60q, which has no prior in this model; sample again", name)
		}
	}
	return columns, nil
}
