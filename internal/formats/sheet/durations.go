package sheet

import (
	"cmp"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// length is so many months of the calendar, and then so many ticks.
type length struct {
	months int64
	ticks  *big.Int
}

// add adds a number in Go's spelling, and reports whether it is a length. Part of a month is none.
func (l *length) add(number string, u unit) bool {
	const mostMonths = 12 * 10000
	if u.months == 0 {
		ticks := ticksOf(number, u.seconds)
		if ticks == nil || ticks.Sign() < 0 {
			return false
		}
		l.ticks.Add(l.ticks, ticks)
		return true
	}
	ticks := ticksOf(number, u.months)
	if ticks == nil {
		return false
	}
	count, fits := moment{}.plus(ticks)
	l.months += count.whole
	return fits && count.ticks == 0 && count.whole >= 0 && count.whole <= mostMonths
}

// duration reads a plain number, or among dates and times also a length with its units.
func (r *reader) duration(numbers numberFormat, at cell) (length, error) {
	number, err := numbers.plain(at)
	if err != nil {
		return length{}, err
	}
	l, ok := length{ticks: new(big.Int)}, false
	label := numbers.labelOf(at)
	switch {
	case number != "" && unitOf(label) != unit{} && r.clock.kind != plainTime && r.options.DurationUnit == "":
		// A lone m may be months.
		if unitOf(label) != r.stated && (r.stated != unit{} || label == "m") {
			return l, numbers.ErrorAt(at.line, "the duration is shown as \"%s %s\", which its header does not confirm: set --duration-unit", at.text, label)
		}
		ok = l.add(number, unitOf(label))
	case number != "":
		if r.unit == (unit{}) {
			if r.unit, err = r.findUnit(at); err != nil {
				return l, err
			}
		}
		ok = l.add(number, r.unit)
		if !ok && r.unit.months > 0 {
			return l, numbers.ErrorAt(at.line, "the duration %s is no whole number of months: give the durations in days", at.text)
		}
	case r.clock.kind == plainTime:
	case at.kind >= shownAsDate:
		return r.shownDuration(at)
	default:
		r.warnOfMinutesAsClock(at)
		ok = l.addISO(at.text) || l.addWords(numbers, at.text)
	}
	if !ok || l.months > 0 && r.clock.kind == timeOfDay {
		return l, numbers.ErrorAt(at.line, "the duration %q is no length of time such as 3, or among dates 1:30 or 2 days", at.text)
	}
	return l, nil
}

// noteStatedUnit notes the unit that the options or the header give for durations, if any.
func (r *reader) noteStatedUnit() error {
	r.stated = unitOf(r.options.DurationUnit)
	column := r.roles.of[durationRole]
	if column < 0 {
		return nil
	}
	r.stated = cmp.Or(r.stated, unitInHeader(r.source.header[column]).unit)
	hasFraction := func(row []cell) bool { return row[column].value != math.Trunc(row[column].value) }
	r.mayBeInWrongFormat = r.stated != days && r.stated != unit{} && !slices.ContainsFunc(r.source.rows, hasFraction)
	return nil
}

// shownDuration reads a workbook's number that is shown as a date or time, and so counts days.
func (r *reader) shownDuration(at cell) (length, error) {
	if at.value > firstDateSerial || at.value > 1 && at.kind != shownAsLength && r.mayBeInWrongFormat {
		return length{}, r.source.ErrorAt(at.line, "the duration %v is shown as a date or a time of day, where it would count days: give its cell a plain number's format", at.value)
	}
	return length{ticks: moment{whole: secondsIn(at.value)}.allTicks()}, nil
}

func (r *reader) warnOfMinutesAsClock(at cell) {
	if (r.stated == minutes || r.stated == seconds) && strings.Count(at.text, ":") == 1 {
		r.source.WarnAt(at.line, "the duration %s is read as hours and minutes; for minutes and seconds write 0:%[1]s", at.text)
	}
}

const isoAmount = `(?:(\d+(?:[.,]\d+)?)`

var (
	isoLength = regexp.MustCompile(`(?i)^P` + isoAmount + `Y)?` + isoAmount + `M)?` + isoAmount + `W)?` + isoAmount + `D)?` +
		`(?:T` + isoAmount + `H)?` + isoAmount + `M)?` + isoAmount + `S)?)?$`)
	amountOfOne = regexp.MustCompile(`^([\d.,]+) ?(\pL+)\.?,? ?(?:and )?`)
	// clockLength may have days before a point, as .NET writes them.
	clockLength = regexp.MustCompile(`^(?:(\d{1,9})\.)?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$`)
	// hoursAndMinutes leaves out the last unit, as in 1h30.
	hoursAndMinutes = regexp.MustCompile(`^(\d{1,9}) ?h ?([0-5]\d)$`)
)

// addAll adds amounts, which may be empty, of as many units. It reports whether there was any, and each was a length.
func (l *length) addAll(amounts []string, units ...unit) bool {
	for k, amount := range amounts {
		if amount != "" && !l.add(strings.Replace(amount, ",", ".", 1), units[k]) {
			return false
		}
	}
	return strings.Join(amounts, "") != ""
}

// addISO reads ISO 8601's P3D or PT1H30M.
func (l *length) addISO(s string) bool {
	parts := isoLength.FindStringSubmatch(s)
	return parts != nil && l.addAll(parts[1:], years, months, weeks, days, hours, minutes, seconds)
}

// addWords reads amounts with their units, hours and minutes as on a clock, or both: "1h 30m", "1:30", "3 days 00:00:00".
func (l *length) addWords(numbers numberFormat, s string) bool {
	for rest := hoursAndMinutes.ReplaceAllString(s, "$1:$2"); rest != ""; {
		if parts := clockLength.FindStringSubmatch(rest); parts != nil {
			return l.addAll(parts[1:], days, hours, minutes, seconds)
		}
		parts := amountOfOne.FindStringSubmatch(rest)
		if parts == nil || unitOf(parts[2]) == (unit{}) {
			return false
		}
		amount := cell{text: parts[1]}
		own, err := numbers.numberFormat(slices.Values([]cell{amount}), "")
		if numbers.mark != 0 || err != nil {
			own = numbers
		}
		number, _ := own.plain(amount)
		if !l.add(number, unitOf(parts[2])) {
			return false
		}
		rest = rest[len(parts[0]):]
	}
	return s != ""
}
