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

	Missing []float64 // times that the source lists without a value; they are not in Times
	Notes   []string  // what the reader left out or noticed
}
