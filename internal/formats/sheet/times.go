package sheet

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// yearLast is a date whose first two numbers are the day and the month, in some order.
	yearLast = regexp.MustCompile(`^(\d{1,2})([./-]) ?(\d{1,2})[./-] ?(\d{4}|\d{2})$`)
	// withClock splits off a time of day, its half of the day and its zone.
	withClock = regexp.MustCompile(`(?i)^(?:(.*?),?[ T]+)?(\d{1,4}):(\d{2})(?::(\d{2}(?:[.,]\d+)?))? ?([AP]M)? ?(Z|UTC|GMT|[-+]\d{2}(?::?\d{2})?)?$`)

	clearLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006", "Monday, January 2, 2006", "Mon, 2 Jan 2006",
	}
)

// clock reads times, which must all be of one kind.
type clock struct {
	dateOrder string
	kind      string // "" until one is read
	witness   cell
}

func (c *clock) read(numbers numberFormat, at cell) (moment, error) {
	s, err := numbers.plain(at)
	if err != nil {
		return moment{}, err
	}
	m, ok := numericMoment(s)
	if !ok {
		m, ok = calendarMoment(at.text, c.dateOrder)
	}
	switch {
	case !ok:
		return m, numbers.ErrorAt(at.line, "the time %q is no number, date (2026-01-31) or date and time (2026-01-31 14:30)", at.text)
	case c.kind == "":
		c.kind, c.witness = m.kind, at
	case m.kind != c.kind:
		return m, numbers.ErrorAt(at.line, "%q is %s, but %q on line %d is %s", at.text, m.kind, c.witness.text, c.witness.line, c.kind)
	}
	m.written = at.text
	return m, nil
}

// dateOrder finds out whether the day comes first, from a number above 12 or from dots, which only day-first countries use.
func dateOrder(tables []*Table, cells map[*Table][]cell, option string) (string, error) {
	if option != "" {
		return option, nil
	}
	var doubt error
	for _, t := range tables {
		for _, c := range cells[t] {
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
			case doubt == nil && integer(parts[1]) != integer(parts[3]):
				doubt = t.ErrorAt(c.line, "%q could be day first or month first: set --date-order dmy or --date-order mdy", c.text)
			}
		}
	}
	return "dmy", doubt
}

// integer reads digits that a pattern has matched; "" is 0.
func integer(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func numericMoment(s string) (moment, bool) {
	if whole, err := strconv.ParseInt(s, 10, 64); err == nil {
		return moment{kind: plainTime, whole: whole}, true
	}
	if ticks := ticksOf(s, 1); ticks != nil {
		return moment{kind: plainTime}.plus(ticks)
	}
	return moment{}, false
}

func calendarMoment(s, dateOrder string) (moment, bool) {
	m, date := moment{kind: localDate}, s
	if parts := withClock.FindStringSubmatch(s); parts != nil {
		hour, minute := integer(parts[2]), integer(parts[3])
		second, _ := numericMoment(strings.Replace(cmp.Or(parts[4], "0"), ",", ".", 1))
		if half := strings.ToUpper(parts[5]); half != "" {
			if hour > 12 {
				return m, false
			}
			hour = hour%12 + map[string]int{"PM": 12}[half]
		}
		if minute > 59 || second.whole >= 61 || parts[1] != "" && hour > 24 {
			return m, false
		}
		m.whole, m.ticks = int64(3600*hour+60*minute)+second.whole, second.ticks
		if zone := strings.ReplaceAll(parts[6], ":", ""); zone != "" {
			m.kind = zonedDate
			if zone[0] == '+' || zone[0] == '-' {
				m.zone = int64(integer(zone[:1]+"1") * (3600*integer(zone[1:3]) + 60*integer(zone[3:])))
				m.whole -= m.zone
			}
		}
		date = parts[1]
		if date == "" {
			m.kind = timeOfDay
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
