package table

import (
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// boundWords are matched against keys, which have no spaces: "Lower 95% CI" is lower95%ci.
const (
	boundBefore = `(?:95%?|ci|ui|ic|conf|confidence|uncertainty|interval|limite)*`
	boundSide   = `(?:(lower|low|lo|lwr|lb|lcl|lci|inferior)|higher|high|hi|upper|upr|ub|ucl|uci|superior)`
	boundAfter  = `(?:bound|limit|estimate|95%?|ci|ui|cl|confidence|uncertainty|interval)*`
)

var (
	boundAtEnd   = pattern.Lazy(`-?` + boundBefore + boundSide + boundAfter + `$`)
	boundAtStart = pattern.Lazy(`^` + boundBefore + boundSide + boundAfter)
	bestAtEnd    = pattern.Lazy(`(best|bestestimate|estimate|est|mean|median|mid|central|val|value)$`)
)

// boundColumns maps a column of values to those of its lower and upper bounds.
type boundColumns map[int][2]int

func (b boundColumns) isBound(column int) bool {
	for _, pair := range b {
		if pair[0] == column || pair[1] == column {
			return true
		}
	}
	return false
}

// findBounds pairs headings such as inc_lo and inc_hi with inc. A bare pair such as "lower" and "upper" belongs to
// the one column headed "value" or the like, or else to the column before it.
func findBounds(headings []string) boundColumns {
	const mostSearched = 2000
	isLong := func(heading string) bool { return len(heading) > mostSearched }
	if len(headings) > mostSearched || slices.ContainsFunc(headings, isLong) {
		return nil
	}
	type sides struct{ low, high []int }
	byStem := map[string]sides{}
	isSide := make([]bool, len(headings))
	for column, heading := range headings {
		stems, isLow := boundStems(key(heading))
		for _, stem := range stems {
			found := byStem[stem]
			if isLow {
				found.low = append(found.low, column)
			} else {
				found.high = append(found.high, column)
			}
			byStem[stem] = found
		}
		isSide[column] = slices.Contains(stems, "")
	}

	bounds := boundColumns{}
	for column, heading := range headings {
		stems := []string{key(heading), key(withoutUnit(heading)), bestAtEnd().ReplaceAllString(key(heading), "")}
		for _, stem := range stems {
			if found := byStem[stem]; stem != "" && len(found.low) == 1 && len(found.high) == 1 {
				bounds[column] = [2]int{found.low[0], found.high[0]}
				break
			}
		}

		// Exact names tell I_lo from i_lo, and find the COUNT_NL and COUNT_NU of WHO's data portal.
		for _, ends := range [][2]string{{"L", "U"}, {"_lo", "_hi"}} {
			low, high := slices.Index(headings, heading+ends[0]), slices.Index(headings, heading+ends[1])
			if low >= 0 && high >= 0 && (len(ends[0]) > 1 || strings.HasSuffix(heading, "_N")) {
				bounds[column] = [2]int{low, high}
			}
		}
	}

	bare := byStem[""]
	usual := headed(row{cells: headings}, "value", "obsvalue", "val", "best", "estimate", "bestestimate", "mean",
		"median")
	for i := range min(len(bare.low), len(bare.high)) {
		owner := min(bare.low[i], bare.high[i]) - 1
		switch between := (bare.low[i] + bare.high[i]) / 2; {
		case len(bare.low) == 1 && len(usual) == 1:
			owner = usual[0]
		case !isSide[between]:
			owner = between
		}
		if _, has := bounds[owner]; !has && owner >= 0 {
			bounds[owner] = [2]int{bare.low[i], bare.high[i]}
		}
	}
	return bounds
}

// boundStems gives what a heading's key could be the bound of: caseslower is that of cases, and numericlow that of
// numeric or, with "ic" for an interval, of numer.
func boundStems(k string) (stems []string, isLow bool) {
	for from := 0; ; {
		m := boundAtEnd().FindStringSubmatchIndex(k[from:])
		if m == nil {
			break
		}
		stems, isLow = append(stems, k[:from+m[0]]), m[2] >= 0
		from += m[0] + 1
	}
	if m := boundAtStart().FindStringSubmatch(k); stems == nil && m != nil {
		return []string{k[len(m[0]):]}, m[1] != ""
	}
	return stems, isLow
}

// readValue reads a cell, and its bounds from the columns after the first or from brackets in the cell.
func (s *selection) readValue(numbers *numberReader, r row, columns ...int) (observation, error) {
	o := observation{low: math.NaN(), high: math.NaN(), row: r, column: columns[0]}
	var err, lowErr, highErr error
	if m := withBounds().FindStringSubmatch(r.cell(o.column)); m != nil {
		o.value, err = numbers.readText(m[1])
		o.low, lowErr = numbers.readText(m[2])
		o.high, highErr = numbers.readText(m[3])
	} else if o.value, err = numbers.read(r, o.column); len(columns) == 3 {
		o.low, lowErr = numbers.read(r, columns[1])
		o.high, highErr = numbers.read(r, columns[2])
	}
	if err != nil {
		return o, s.cellError(r, o.column, err)
	}
	for _, fault := range []error{lowErr, highErr, checkCode(o.low), checkCode(o.high)} {
		if fault != nil {
			o.low, o.high = math.NaN(), math.NaN()
			s.note("the bounds on %s were left out, since %v", s.table.at(r), fault)
			break
		}
	}
	return o, nil
}

// checkBounds drops bounds that most values lie outside, since they are those of something else.
func (s *selection) checkBounds(observations []observation) {
	inside, outside := 0, 0
	for _, o := range observations {
		if o.low <= o.value && o.value <= o.high {
			inside++
		} else if !math.IsNaN(o.low + o.value + o.high) {
			outside++
		}
	}
	if outside > inside {
		s.note("the columns named as bounds were left out, since most values lie outside them")
		for i := range observations {
			observations[i].low, observations[i].high = math.NaN(), math.NaN()
		}
	}
}
