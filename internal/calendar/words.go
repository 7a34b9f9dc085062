package calendar

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tblab-go/tblab/internal/pattern"
)

var monthNames = []string{
	"january february march april may june july august september october november december",
	"janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
	"enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
	"janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
	"januar februar märz april mai juni juli august september oktober november dezember",
	"jänner feber mrz april mai juni juli august setiembre oktober nopember dezember", // regional spellings
	"gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
	"januari februari maart april mei juni juli augustus september oktober november december",
	"januari pebruari mrt april mei juni juli agt september oktober november desember", // and abbreviations
	"januari februari maret april mei juni juli agustus september oktober november desember",
	"januari februari machi aprili mei juni julai agosti septemba oktoba novemba desemba",
	"ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
	"styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
	"ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
	"январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
	"января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
	"січень лютий березень квітень травень червень липень серпень вересень жовтень листопад грудень",
}

// months maps each name, and its beginnings of three letters or more, to its month; to 0 if two months share it.
var months = sync.OnceValue(func() map[string]int {
	numbers := map[string]int{}
	for _, names := range monthNames {
		for i, name := range Words(names) {
			letters := []rune(name)
			for length := 3; length <= len(letters); length++ {
				start := string(letters[:length])
				if other, seen := numbers[start]; seen && other != i+1 {
					numbers[start] = 0
				} else {
					numbers[start] = i + 1
				}
			}
		}
	}
	return numbers
})

// unitWords are the names of the units.
var unitWords = byWord(map[string]string{
	Year:    "year years yr jahr meldejahr année ano anno tahun год рік rok jaar yıl năm 年 年份 년 연도",
	Quarter: "quarter quarters qtr quartal trimestre trim triwulan kuartal kwartaal квартал 季度 분기",
	Month:   "month months mo mon mth mes mois monat meldemonat mese bulan maand месяц miesiąc tháng 月 月份 월",
	Week:    "week weeks wk epiweek isoweek semana semaine woche kw meldewoche settimana minggu неделя tuần 周 週 주",
	Day:     "day days dia jour giorno hari день 日 일",
})

// unitMarks stand for a unit only beside its number, as in 2024-Q1.
var unitMarks = byWord(map[string]string{Quarter: "q t tw кв", Month: "m", Week: "w se ew"})

var fillers = byWord(map[string]string{"filler": "de del of st nd rd th er e o ke г года 第"})

var romanNumbers = map[string]int{"i": 1, "ii": 2, "iii": 3, "iv": 4}

// byWord turns lists by their meaning into meanings by their words, on first use.
func byWord(lists map[string]string) func() map[string]string {
	return sync.OnceValue(func() map[string]string {
		meanings := map[string]string{}
		for meaning, list := range lists {
			for _, word := range Words(list) {
				meanings[word] = meaning
			}
		}
		return meanings
	})
}

// UnitNamed gives the unit that one of [Words] names in some language, or "".
func UnitNamed(word string) string { return unitWords()[word] }

var wordOrNumber = pattern.Lazy(`[0-9]+|\pL+`)

// Words splits a text into runs of letters and of digits, in lower case and without accents.
func Words(text string) []string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFKD.String(text))
	return wordOrNumber().FindAllString(plain, -1)
}
