package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// clock reads times, which must all be of one kind.
type clock struct {
	dateOrder string
	compact   string // the layout of dates that are written as numbers, such as 20260330; or ""
	kind      string // "" until one is read
	witness   cell
}

func (c *clock) read(numbers numberFormat, at cell) (moment, error) {
	m, err := c.parse(numbers, at)
	switch {
	case err != nil:
		return m, err
	case c.kind == "":
		c.kind, c.witness = m.kind, at
	case m.kind != c.kind:
		return m, numbers.ErrorAt(at.line, "%q is %s, but %q on line %d is %s", at.text, m.kind, c.witness.text, c.witness.line, c.kind)
	}
	return m, nil
}

// parse reads a time of any kind.
func (c *clock) parse(numbers numberFormat, at cell) (moment, error) {
	s, err := numbers.plain(at)
	if err != nil {
		return moment{}, err
	}
	m, ok := compactMoment(s, c.compact)
	if !ok {
		m, ok = numericMoment(s)
	}
	if !ok {
		if m, err = calendarMoment(at.text, c.dateOrder); err != nil {
			return m, numbers.ErrorAt(at.line, "the time %q %v", at.text, err)
		}
	}
	m.written = at.text
	return m, nil
}

// compactLayout returns the layout in which all numbers among some times are dates, or "".
func compactLayout(times iter.Seq[cell]) (layout string) {
	const full = "20060102150405"
	for c := range times {
		if _, isNumber := numericMoment(c.text); !isNumber {
			continue
		}
		if layout == "" && slices.Contains([]int{len("20060102"), len("200601021504"), len(full)}, len(c.text)) {
			layout = full[:len(c.text)]
		}
		if _, ok := compactMoment(c.text, layout); !ok {
			return ""
		}
	}
	return layout
}

func compactMoment(s, layout string) (moment, bool) {
	const firstYear, lastYear = 1900, 2199
	if layout == "" || len(s) != len(layout) {
		return moment{}, false
	}
	at, err := time.Parse(layout, s)
	return moment{kind: localDate, whole: at.Unix()}, err == nil && at.Year() >= firstYear && at.Year() <= lastYear
}

// dateOrder finds out whether the day comes first, from a number above 12 or from dots, which only day-first countries use.
// Without such a date it returns "", and the doubt that is left, if any.
func (t *Table) dateOrder(times iter.Seq[cell]) (order string, doubt error) {
	for c := range times {
		if c.kind != written || isISODate(c.text) {
			continue
		}
		date, _ := splitClock(c.text)
		switch parts := yearLast.FindStringSubmatch(withoutWords(date)); {
		case parts == nil:
		case integer(parts[3]) > 12:
			return "mdy", nil
		case integer(parts[1]) > 12 || parts[2] == ".":
			return "dmy", nil
		case doubt == nil && integer(parts[1]) != integer(parts[3]):
			doubt = t.ErrorAt(c.line, "%q could be day first or month first: set --date-order dmy or --date-order mdy", c.text)
		}
	}
	return "", doubt
}

// integer reads digits that a pattern has matched; "" is 0.
func integer(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func numericMoment(s string) (moment, bool) {
	if s == "" {
		return moment{}, false
	}
	if whole, err := strconv.ParseInt(s, 10, 64); err == nil {
		return moment{kind: plainTime, whole: whole}, true
	}
	if ticks := ticksOf(s, 1); ticks != nil {
		return moment{kind: plainTime}.plus(ticks)
	}
	return moment{}, false
}

var (
	// yearLast is a date whose first two numbers are the day and the month, in some order.
	yearLast = regexp.MustCompile(`^(\d{1,2})([./-]) ?(\d{1,2})[./-] ?(\d{4}|\d{2})$`)
	// withClock splits off a time of day, its half of the day and its zone.
	withClock = regexp.MustCompile(`(?i)^(?:(.*?)(?:,? at |,?[ T]+))?` +
		`((\d{1,4})(?:([:.h])(\d{2})(?::(\d{2}(?:[.,]\d+)?))?)? ?([AP]\.? ?M\.?|Uhr|h)? ?(Z|UTC|GMT|[-+]\d{2}(?::?\d{2})?)?)$`)
	namedHours = strings.NewReplacer("12 noon", "12:00", "12 midnight", "0:00", "noon", "12:00", "Noon", "12:00", "midnight", "0:00", "Midnight", "0:00")
)

// clockText has the parts of a time of day, of which all but the hour may be empty.
type clockText struct{ whole, hour, minute, second, half, zone string }

// isISODate reports whether s starts with its year and a hyphen.
func isISODate(s string) bool {
	return len(s) >= len(time.DateOnly) && strings.IndexByte(s, '-') == len("2006") && integer(s[:len("2006")]) > 0
}

// splitClock parts a date from a time of day. Either may be absent.
func splitClock(s string) (date string, clock clockText) {
	if len(s) == len(time.DateOnly) && isISODate(s) || yearLast.MatchString(s) {
		return s, clock
	}
	parts := withClock.FindStringSubmatch(namedHours.Replace(s))
	if parts == nil {
		return s, clock
	}
	// A bare number is a part of the date, and one with a point is an hour only after a date or before "pm".
	date, separator, half := parts[1], parts[4], parts[7]
	if half == "" && (separator == "" || separator == "." && len(digitRun.FindAllString(date, -1)) < 2) {
		return s, clock
	}
	return date, clockText{parts[2], parts[3], parts[5], parts[6], strings.ToUpper(half), parts[8]}
}

var errNoTime = errors.New("is no number, date (2026-01-31) or date and time (2026-01-31 14:30)")

func calendarMoment(s, dateOrder string) (moment, error) {
	m := moment{kind: localDate}
	date, clock := splitClock(s)
	if clock.hour != "" {
		hour, minute := integer(clock.hour), integer(clock.minute)
		second, _ := numericMoment(strings.Replace(cmp.Or(clock.second, "0"), ",", ".", 1))
		if strings.Contains(clock.half, "M") {
			if hour > 12 {
				return m, errNoTime
			}
			hour %= 12
			if clock.half[0] == 'P' {
				hour += 12
			}
		}
		if minute > 59 || second.whole >= 61 || date != "" && hour > 24 {
			return m, errNoTime
		}
		m.whole, m.ticks = int64(3600*hour+60*minute)+second.whole, second.ticks
		if zone := strings.ReplaceAll(clock.zone, ":", ""); zone != "" {
			m.kind = zonedDate
			if zone[0] == '+' || zone[0] == '-' {
				m.zone = int64(integer(zone[:1]+"1") * (3600*integer(zone[1:3]) + 60*integer(zone[3:])))
				m.whole -= m.zone
			}
		}
		if date == "" {
			m.kind = timeOfDay
			return m, nil
		}
	}
	day, err := parseDate(date, dateOrder)
	m.whole += day.Unix()
	return m, err
}

// The names of the months from January and of the days from Sunday, in several languages. The start of a name is enough.
var (
	monthNames = []string{
		"january januar jänner janvier enero gennaio januari janeiro", "february februar février fevrier febrero febbraio februari fevereiro",
		"march märz maerz mrz mars marzo maart mrt março", "april avril abril aprile", "may mai mayo maggio mei maio",
		"june juni juin junio giugno junho", "july juli juillet julio luglio julho", "august août aout agosto augustus",
		"september septembre septiembre settembre setembro", "october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro", "december dezember décembre diciembre dicembre dezembro",
	}
	weekdayNames = []string{
		"sunday sonntag dimanche domingo domenica zondag", "monday montag lundi lunes lunedì maandag segunda",
		"tuesday dienstag mardi martes martedì dinsdag terça", "wednesday weds mittwoch mercredi miércoles mercoledì woensdag quarta",
		"thursday donnerstag jeudi jueves giovedì donderdag quinta", "friday freitag vendredi viernes venerdì vrijdag sexta",
		"saturday samstag sonnabend samedi sábado sabato zaterdag",
	}

	letterRun = regexp.MustCompile(`\pL+`)
	digitRun  = regexp.MustCompile(`\d+`)
	// filler matches the ends of ordinals, and the words between a date's parts.
	filler = regexp.MustCompile(`(?i)(\d)(?:st|nd|rd|th|er)\b|\b(?:of|the|de|den|feira)\b`)
)

// namedBy returns the indices of the lists that have a name which starts with a word of some letters.
func namedBy(lists []string, word string, fewestLetters int) (indices []int) {
	for k, names := range lists {
		if len([]rune(word)) >= fewestLetters && strings.Contains(" "+names, " "+word) {
			indices = append(indices, k)
		}
	}
	return indices
}

func withoutWords(date string) string {
	return strings.Trim(letterRun.ReplaceAllString(date, ""), " ,.()-")
}

// parseDate reads a day of the calendar. The name of its weekday must be the right one.
func parseDate(date, order string) (time.Time, error) {
	if day, err := time.Parse(time.DateOnly, date); err == nil {
		return day, nil
	}
	date = filler.ReplaceAllString(date, "$1")
	words, numbers := letterRun.FindAllString(strings.ToLower(date), -1), digitRun.FindAllString(date, -1)

	// 1. Put the date into digits. With two numbers, the month is the last word that names one: in French, "mar." is also Tuesday.
	layouts := []string{"2006-1-2", "2006/1/2", "2006.1.2", "20060102"}
	date = withoutWords(date)
	if parts := yearLast.FindStringSubmatch(date); parts != nil {
		date = parts[1] + "/" + parts[3] + "/" + parts[4]
		layouts = map[string][]string{"dmy": {"2/1/2006", "2/1/06"}, "mdy": {"1/2/2006", "1/2/06"}}[order]
	}
	for k := len(words) - 1; k >= 0 && len(numbers) == 2; k-- {
		if month := namedBy(monthNames, words[k], len("Jan")); len(month) == 1 {
			date, layouts = fmt.Sprintf("%s/%d/%s", numbers[0], month[0]+1, numbers[1]), []string{"2/1/2006", "2/1/06", "2006/1/2"}
			words = slices.Delete(words, k, k+1)
			break
		}
	}

	// 2. Read it, and hold it to the word that is left.
	for _, layout := range layouts {
		day, err := time.Parse(layout, date)
		if err != nil || len(words) > 1 {
			continue
		}
		if len(words) == 0 {
			return day, nil
		}
		if weekdays := namedBy(weekdayNames, words[0], len("Mo")); slices.Contains(weekdays, int(day.Weekday())) {
			return day, nil
		} else if len(weekdays) > 0 {
			return day, fmt.Errorf("names another weekday than that of %s", day.Format("Monday, 2 January 2006"))
		}
	}
	return time.Time{}, errNoTime
}
