package sheet

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"
)

// The kinds of time, as an error names them. Only times of one kind can be compared.
const (
	plainTime = "a number"
	timeOfDay = "a time of day"
	localDate = "a date without a time zone"
	zonedDate = "a date with a time zone"
)

const (
	secondsPerDay = 86400
	// Times are exact in ticks, so that 0.1 + 0.2 is 0.3. The unit of a date is a second.
	ticksPerUnit = 1e18
)

// moment is a time: so many whole units and ticks.
type moment struct {
	kind         string
	whole, ticks int64
	zone         int64  // seconds east of Greenwich
	written      string // as the table has it, if it does
}

func compareMoments(a, b moment) int {
	return cmp.Or(cmp.Compare(a.whole, b.whole), cmp.Compare(a.ticks, b.ticks))
}

func (m moment) allTicks() *big.Int {
	ticks := big.NewInt(m.whole)
	return ticks.Add(ticks.Mul(ticks, big.NewInt(ticksPerUnit)), big.NewInt(m.ticks))
}

func (m moment) minus(other moment) *big.Int { return new(big.Int).Sub(m.allTicks(), other.allTicks()) }

func (m moment) plus(ticks *big.Int) (later moment, fits bool) {
	whole, rest := new(big.Int).DivMod(new(big.Int).Add(m.allTicks(), ticks), big.NewInt(ticksPerUnit), new(big.Int))
	return moment{kind: m.kind, whole: whole.Int64(), ticks: rest.Int64(), zone: m.zone}, whole.IsInt64()
}

// decimal matches a number in Go's spelling whose exponent is small enough to be worked out.
var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// ticksOf returns a number of some unit in ticks, or nil.
func ticksOf(number string, unit int64) *big.Int {
	if !decimal.MatchString(number) {
		return nil
	}
	value, _ := new(big.Rat).SetString(number)
	value.Mul(value, big.NewRat(unit, 1)).Mul(value, big.NewRat(ticksPerUnit, 1))
	return new(big.Int).Div(value.Num(), value.Denom())
}

func (m moment) label() string { return cmp.Or(m.written, m.String()) }

// String writes a time in a way that reads back in any locale.
func (m moment) String() string {
	fraction := strings.TrimRight(fmt.Sprintf(".%018d", m.ticks), ".0")
	if m.kind == plainTime {
		exact := new(big.Rat).SetFrac(m.allTicks(), big.NewInt(ticksPerUnit))
		return exact.FloatString(max(len(fraction)-1, 0))
	}
	at := time.Unix(m.whole, 0).In(time.FixedZone("", int(m.zone)))
	seconds := ""
	if at.Second() != 0 || m.ticks != 0 {
		seconds = at.Format(":05") + fraction
	}
	switch {
	case m.kind == timeOfDay:
		return fmt.Sprintf("%02d:%02d%s", m.whole/3600, m.whole/60%60, seconds)
	case m.kind == zonedDate:
		return at.Format("2006-01-02T15:04") + seconds + at.Format("Z07:00")
	case m.whole%secondsPerDay == 0 && m.ticks == 0:
		return at.Format(time.DateOnly)
	}
	return at.Format("2006-01-02 15:04") + seconds
}

// DurationUnits are the values of Options.DurationUnit.
var DurationUnits = []string{"weeks", "days", "hours", "minutes", "seconds"}

// unitSeconds returns the length of a unit of time, or 0 for another word.
func unitSeconds(word string) int64 {
	switch strings.ToLower(word) {
	case "w", "wk", "week", "weeks":
		return 7 * secondsPerDay
	case "d", "day", "days", "night", "nights":
		return secondsPerDay
	case "h", "hr", "hrs", "hour", "hours":
		return 3600
	case "m", "min", "mins", "minute", "minutes":
		return 60
	case "s", "sec", "secs", "second", "seconds":
		return 1
	}
	return 0
}

var (
	word        = regexp.MustCompile(`[A-Za-z]+`)
	amountOfOne = regexp.MustCompile(`^([\d.,]+) ?([A-Za-z]+) ?`)
	clockLength = regexp.MustCompile(`^(\d{1,9}):([0-5]\d)(?::([0-5]\d))?$`)
)

// unitInHeader returns the unit that a header such as "Length (hours)" names, or 0. A lone m may be months.
func unitInHeader(header string) int64 {
	for _, w := range word.FindAllString(header, -1) {
		if unit := unitSeconds(w); unit > 0 && !strings.EqualFold(w, "m") && (w != "s" || strings.Contains(header, "(s)")) {
			return unit
		}
	}
	return 0
}

// duration reads a number of the given unit, or among dates also "1:30" or "1h 30m".
func (c *clock) duration(numbers numberFormat, at cell, unit int64) (*big.Int, error) {
	number, err := numbers.plain(at)
	switch {
	case err != nil:
		return nil, err
	case number != "" && unit == 0:
		return nil, numbers.ErrorAt(at.line, "the duration %s has no unit: set --duration-unit, or write it as in 90m or 1:30", at.text)
	}
	length := ticksOf(number, unit)
	if length == nil && c.kind != plainTime {
		length = lengthWithUnits(numbers, at)
	}
	if length == nil || length.Sign() < 0 {
		return nil, numbers.ErrorAt(at.line, "the duration %q is no length of time such as 3, or among dates 1:30 or 2 days", at.text)
	}
	return length, nil
}

func lengthWithUnits(numbers numberFormat, at cell) *big.Int {
	if parts := clockLength.FindStringSubmatch(at.text); parts != nil {
		return moment{whole: int64(3600*integer(parts[1]) + 60*integer(parts[2]) + integer(parts[3]))}.allTicks()
	}
	var length *big.Int
	for rest := at.text; rest != ""; {
		parts := amountOfOne.FindStringSubmatch(rest)
		if parts == nil || unitSeconds(parts[2]) == 0 {
			return nil
		}
		amount := cell{text: parts[1]}
		own, err := numbers.numberFormat([]cell{amount}, "")
		if numbers.mark != 0 || err != nil {
			own = numbers
		}
		number, _ := own.plain(amount)
		ticks := ticksOf(number, unitSeconds(parts[2]))
		if ticks == nil {
			return nil
		}
		length, rest = ticks.Add(ticks, cmp.Or(length, new(big.Int))), rest[len(parts[0]):]
	}
	return length
}
