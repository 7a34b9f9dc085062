package table

import (
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/pattern"
)

// The keys of labels that stand where a time or a place would.
var (
	summaryLabels = keys("total", "totals", "grand total", "subtotal", "sum", "mean", "average", "all", "all years",
		"annual", "total geral", "total general", "totale", "totaal", "gesamt", "insgesamt", "summe", "jumlah",
		"ensemble", "toplam", "razem", "итого", "всего", "合计", "合計", "总计", "합계")
	unknownLabels = keys("unknown", "not stated", "ignorado", "ign", "em branco", "ign/branco", "em branco/ign",
		"ign/em branco", "desconocido", "inconnu", "unbekannt")
)

func keys(names ...string) []string {
	for i, name := range names {
		names[i] = key(name)
	}
	return names
}

// remark matches the start of a footnote: "Source: ...", "* provisional", "(1) ...".
var remark = pattern.Lazy(`^(\pL[\pL ]{1,20}:|[*†‡#]|\(\w\) |\[\w\] )`)

// dropFurniture leaves out footnotes, units, repeated headers and totals, unless the query names the total.
func (s *selection) dropFurniture(query Query) {
	asked := keys(append(slices.Collect(maps.Values(query.Where)), query.Place, query.Column)...)
	end := s.endOfData()
	for i, r := range s.body {
		label := key(firstCell(r))
		closing := slices.Contains(summaryLabels, label) && !slices.Contains(asked, label) && i > 0 && i >= end-3 &&
			!slices.ContainsFunc(s.body[i-1].cells, func(cell string) bool { return key(cell) == label })
		switch {
		case slices.Equal(r.cells, s.header.cells):
		case closing && !s.hasYear(r):
			s.note("%s is a total or a mean and was left out", s.table.at(r))
		case i >= end:
			if slices.ContainsFunc(r.cells, isNumber) {
				s.note("%s was taken for a footnote and left out", s.table.at(r))
			}
		case s.timeColumn >= 0 && s.isProse(r):
		default:
			s.rows = append(s.rows, r)
		}
	}
}

// endOfData finds where the footnotes begin: after a total that no data follow, or else after the last row that is
// not plainly a footnote.
func (s *selection) endOfData() int {
	for i, r := range slices.Backward(s.body) {
		if slices.Contains(summaryLabels, key(firstCell(r))) && r.filled() > 1 {
			return i + 1
		}
		if s.mayBeData(r) {
			break
		}
	}
	end := len(s.body)
	for end > 0 && s.isFootnote(s.body[end-1]) {
		end--
	}
	return end
}

func (s *selection) mayBeData(r row) bool {
	values := 0
	for _, cell := range r.cells {
		if s.table.isValue(cell) || isDash(cell) {
			values++
		}
	}
	if s.timeColumn < 0 {
		return values > 1 || values == 1 && len(r.cells) > s.across[1].column && !s.isFootnote(r)
	}
	when := r.cell(s.timeColumn)
	return !s.isFootnote(r) && (s.hasYear(r) || values > 1 || values == 1 && !isNumber(when) && isTime(when))
}

func firstCell(r row) string {
	return r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })]
}

func (s *selection) hasYear(r row) bool {
	_, isYear := yearIn(r.cell(s.timeColumn))
	return isYear || calendar.IsDate(r.cell(s.timeColumn))
}

// isFootnote judges a row at the end of the table, where a separator may have cut a sentence into cells.
func (s *selection) isFootnote(r row) bool {
	first := firstCell(r)
	if !slices.ContainsFunc(r.cells, startsWithDigit) {
		return r.filled() == 1 && s.timeColumn >= 0 || remark().MatchString(first) && r.filled() < s.header.filled()
	}
	if r.filled() == 1 && len(strings.Fields(first)) > 3 {
		return true
	}
	if s.timeColumn < 0 {
		return remark().MatchString(first) && r.filled() < min(3, len(s.across))
	}
	when := r.cell(s.timeColumn)
	if s.hasYear(r) || isNumber(when) {
		return remark().MatchString(first) && r.filled() < min(3, s.header.filled())
	}
	return remark().MatchString(first) || len(strings.Fields(when)) > 3
}

// isProse tells units and footnotes from data, even data written like "FY2001, <5".
func (s *selection) isProse(r row) bool {
	when := r.cell(s.timeColumn)
	if isNumber(when) {
		return false
	}
	if _, isPart := calendar.ParsePart(when, ""); isPart || slices.ContainsFunc(r.cells, s.table.isZero) {
		return false
	}
	if r.filled() == 1 {
		return !slices.ContainsFunc(r.cells, isNumber) && !s.hasYear(r)
	}
	timeLike := len(r.cells) <= len(s.header.cells) && strings.ContainsAny(when, "0123456789")
	return !timeLike && !slices.ContainsFunc(r.cells, startsWithDigit)
}

// dropTimeless leaves out the rows that have "Total" or "Unknown" for a time.
func (s *selection) dropTimeless(columns ...int) {
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool {
		cells := r.pick(columns)
		if strings.Join(cells, "") == "" {
			cells = []string{firstCell(r)}
		}
		for _, cell := range cells {
			switch {
			case isNumber(cell):
			case slices.Contains(summaryLabels, key(cell)), slices.Contains(calendar.Words(cell), "total"):
				s.note("%s is a total or a mean and was left out", s.table.at(r))
				return true
			case slices.Contains(unknownLabels, key(cell)):
				s.note("%s is for an unknown time and was left out", s.table.at(r))
				return true
			}
		}
		return false
	})
}
