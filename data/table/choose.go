package table

import (
	"fmt"
	"slices"
	"strings"
)

// contents ranks what a sheet holds.
type contents int

const (
	onlyText    contents = iota
	strayNumber          // as the version on a cover sheet
	tableOfData
)

// readOnlySheet reads the one visible sheet of data, passing over cover sheets and notes.
func (b *book) readOnlySheet() (sheet, []row, error) {
	var all rowList
	var chosen sheet
	var chosenRows []row
	var rivals, hidden []string
	best := onlyText
	for _, s := range b.sheets {
		if s.isHidden {
			hidden = append(hidden, s.name)
			continue
		}
		rows, err := b.read(s, &all)
		if err != nil {
			return s, nil, err
		}
		switch rank := contentsOf(rows); {
		case rank > best || len(chosenRows) == 0:
			chosen, chosenRows, best, rivals = s, rows, rank, []string{s.name}
		case rank == best && rank != onlyText:
			rivals = append(rivals, s.name)
		}
	}
	switch {
	case len(rivals) > 1:
		return chosen, nil, fmt.Errorf("several sheets hold data: name one of %s (Sheet, or --sheet)", list(rivals))
	case best == onlyText && hidden != nil:
		return chosen, nil, fmt.Errorf("no visible sheet holds numbers, and a hidden one is read only by name: "+
			"name one of %s (Sheet, or --sheet)", list(hidden))
	}
	return chosen, chosenRows, nil
}

func contentsOf(rows []row) contents {
	count, isUnderValue := 0, false
	for i, r := range rows {
		for column, cell := range r.cells {
			above, below, _ := strings.Cut(cell, "/")
			if !isNumber(cell) && cell != uncalculated && (!isNumber(above) || !isNumber(below)) {
				continue
			}
			if count++; count > 1 {
				return tableOfData
			}
			isUnderValue = i > 0 && slices.Contains(headed(rows[i-1], valueHeadings...), column)
		}
	}
	switch {
	case isUnderValue:
		return tableOfData
	case count > 0:
		return strayNumber
	}
	return onlyText
}
