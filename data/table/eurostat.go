package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

var (
	// packedKeys matches the corner of a Eurostat table, such as freq,unit,geo\TIME_PERIOD.
	packedKeys = pattern.Lazy(`^\w+(,\w+)*\\(?i:time_period|time|geo)$`)
	// flagged matches "0.4 p" and ": c".
	flagged = pattern.Lazy(`^(:|-?[\d.]+) +([a-z]{1,4}|[a-z]{0,4}@[A-Z])$`)
)

// unpackEurostat gives each key of a Eurostat table a column, and sets the flags apart from the values.
func (t *Table) unpackEurostat() error {
	header := slices.IndexFunc(t.rows[:min(len(t.rows), maxTitleRows)], func(r row) bool {
		return strings.Contains(r.cells[0], `\`) && packedKeys().MatchString(r.cells[0])
	})
	if header < 0 {
		return nil
	}
	corner := &t.rows[header].cells[0]
	*corner, _, _ = strings.Cut(*corner, `\`)
	count := strings.Count(*corner, ",") + 1
	var unpacked rowList
	for _, r := range t.rows[header:] {
		labels := strings.Split(r.cells[0], ",")
		if len(labels) != count {
			// A footnote stays one cell, and any other row could not be placed.
			if r.filled() > 1 {
				return fmt.Errorf("%s starts with %.60q, where the header names %d keys", t.at(r), r.cells[0], count)
			}
			labels = r.cells[:1]
		}
		wider := row{number: r.number, cells: slices.Concat(labels, r.cells[1:])}
		if r.stored != nil {
			wider.stored = slices.Concat(make([]bool, len(labels)), r.stored[1:])
		}
		for i := len(labels); i < len(wider.cells); i++ {
			if m := flagged().FindStringSubmatch(wider.cells[i]); m != nil {
				if wider.flags == nil {
					wider.flags = map[int]string{}
				}
				wider.cells[i], wider.flags[i] = m[1], m[2]
			}
		}
		if err := unpacked.add(wider); err != nil {
			return err
		}
	}
	t.rows = unpacked.rows
	if t.decimal == 0 && t.separator == '\t' {
		t.decimal = '.'
	}
	return nil
}
