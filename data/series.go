package data

// Series is one quantity observed over time.
type Series struct {
	Name   string // what was observed, such as a column's heading
	Place  string // the country or area, if any
	Source string // where it comes from, such as a file's name or "synthetic"

	// TimeUnit is "year", "quarter", "month", "week" or "day", or empty when
	// Times are in the model's own unit.
	TimeUnit string
	Times    []float64 // increasing
	Values   []float64 // one for each of Times

	// Low and High are the published bounds of Values. They are nil where the
	// source gives none, and NaN where it gives none for that time.
	Low, High []float64

	// Population, if not 0, says that Values are counts among so many people. Its formula must be scaled to them.
	Population float64

	Missing []float64 // times that the source lists without a value; they are not in Times
	Notes   []string  // what the reader left out or noticed
}

// Within returns the part of the series from one time to another, both included.
func (s Series) Within(from, to float64) Series {
	keep := func(times, values []float64) []float64 {
		var kept []float64
		for i, t := range times[:min(len(times), len(values))] {
			if from <= t && t <= to {
				kept = append(kept, values[i])
			}
		}
		return kept
	}
	s.Values, s.Low, s.High = keep(s.Times, s.Values), keep(s.Times, s.Low), keep(s.Times, s.High)
	s.Times, s.Missing = keep(s.Times, s.Times), keep(s.Missing, s.Missing)
	return s
}
