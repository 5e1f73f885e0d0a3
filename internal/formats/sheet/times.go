package sheet

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// moment is a time of some kind. Only moments of one kind can be compared.
type moment struct {
	kind     string
	whole    int64
	fraction float64
}

func compareMoments(a, b moment) int {
	return cmp.Or(cmp.Compare(a.whole, b.whole), cmp.Compare(a.fraction, b.fraction))
}

var (
	// yearLast is a date whose first two numbers are the day and the month, in some order.
	yearLast = regexp.MustCompile(`^(\d{1,2})([./-]) ?(\d{1,2})[./-] ?(\d{4}|\d{2})$`)
	// withClock splits off a time of day, its half of the day and its zone.
	withClock = regexp.MustCompile(`(?i)^(?:(.*?),?[ T]+)?(\d{1,2}):(\d{2})(?::(\d{2}(?:[.,]\d+)?))? ?([AP]M)? ?(Z|UTC|GMT|[-+]\d{2}(?::?\d{2})?)?$`)

	clearLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006", "Monday, January 2, 2006", "Mon, 2 Jan 2006",
	}
)

// rankTimes returns the ranks of all starts, and then of all ends. Only their order matters.
func (t *table) rankTimes(numbers numberFormat, dateOrder string) ([]int64, error) {
	cells := slices.Concat(t.columns["start"], t.columns["end"])
	dateOrder, err := t.dateOrder(cells, dateOrder)
	if err != nil {
		return nil, err
	}
	moments := make([]moment, len(cells))
	for k, c := range cells {
		s, err := numbers.plain(c)
		if err != nil {
			return nil, err
		}
		m, ok := numericMoment(s)
		if !ok {
			m, ok = calendarMoment(c.text, dateOrder)
		}
		moments[k] = m
		if !ok {
			return nil, t.ErrorAt(c.line, "the time %q is no number, date (2026-01-31) or date and time (2026-01-31 14:30)", c.text)
		} else if m.kind != moments[0].kind {
			return nil, t.ErrorAt(c.line, "%q is %s, but %q on line %d is %s", c.text, m.kind, cells[0].text, cells[0].line, moments[0].kind)
		}
	}
	order := model.Range(len(moments))
	slices.SortFunc(order, func(a, b int) int { return compareMoments(moments[a], moments[b]) })
	ranks := make([]int64, len(moments))
	for position := 1; position < len(order); position++ {
		ranks[order[position]] = ranks[order[position-1]] + int64(compareMoments(moments[order[position]], moments[order[position-1]]))
	}
	return ranks, nil
}

// dateOrder finds out whether the day comes first, from a number above 12 or from dots, which only day-first countries use.
func (t *table) dateOrder(cells []cell, option string) (string, error) {
	if option != "" {
		return option, nil
	}
	var doubtful *cell
	for k, c := range cells {
		date := c.text
		if parts := withClock.FindStringSubmatch(date); parts != nil {
			date = parts[1]
		}
		switch parts := yearLast.FindStringSubmatch(date); {
		case parts == nil:
		case integer(parts[3]) > 12:
			return "mdy", nil
		case integer(parts[1]) > 12 || parts[2] == ".":
			return "dmy", nil
		case doubtful == nil && integer(parts[1]) != integer(parts[3]):
			doubtful = &cells[k]
		}
	}
	if doubtful != nil {
		return "", t.ErrorAt(doubtful.line, "%q could be day first or month first: set --date-order dmy or --date-order mdy", doubtful.text)
	}
	return "dmy", nil
}

// integer reads digits that a pattern has matched; "" is 0.
func integer(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func numericMoment(s string) (moment, bool) {
	if whole, err := strconv.ParseInt(s, 10, 64); err == nil {
		return moment{"a number", whole, 0}, true
	}
	value, ok := text.Number([]byte(s))
	return moment{"a number", int64(math.Floor(value)), value - math.Floor(value)}, ok && math.Abs(value) < 1<<53
}

func calendarMoment(s, dateOrder string) (moment, bool) {
	m, date := moment{kind: "a date without a time zone"}, s
	if parts := withClock.FindStringSubmatch(s); parts != nil {
		hour, minute := integer(parts[2]), integer(parts[3])
		second, _ := strconv.ParseFloat(strings.Replace(cmp.Or(parts[4], "0"), ",", ".", 1), 64)
		if half := strings.ToUpper(parts[5]); half != "" {
			if hour > 12 {
				return m, false
			}
			hour = hour%12 + map[string]int{"PM": 12}[half]
		}
		if minute > 59 || second >= 61 || parts[1] != "" && hour > 24 {
			return m, false
		}
		m.whole, m.fraction = int64(3600*hour+60*minute)+int64(second), second-math.Floor(second)
		if zone := strings.ReplaceAll(parts[6], ":", ""); zone != "" {
			m.kind = "a date with a time zone"
			if zone[0] == '+' || zone[0] == '-' {
				m.whole -= int64(integer(zone[:1]+"1") * (3600*integer(zone[1:3]) + 60*integer(zone[3:])))
			}
		}
		date = parts[1]
		if date == "" {
			m.kind = "a time of day"
			return m, true
		}
	}
	layouts := clearLayouts
	if parts := yearLast.FindStringSubmatch(date); parts != nil {
		date = parts[1] + "/" + parts[3] + "/" + parts[4]
		layouts = map[string][]string{"dmy": {"2/1/2006", "2/1/06"}, "mdy": {"1/2/2006", "1/2/06"}}[dateOrder]
	}
	for _, layout := range layouts {
		if day, err := time.Parse(layout, date); err == nil {
			m.whole += day.Unix()
			return m, true
		}
	}
	return m, false
}
