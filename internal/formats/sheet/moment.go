package sheet

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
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

// plusLength adds months as a spreadsheet's EDATE does: a day that the month lacks becomes its last.
func (m moment) plusLength(l length) (later moment, fits bool) {
	if l.months > 0 {
		at := time.Unix(m.whole+m.zone, 0).UTC()
		moved := at.AddDate(0, int(l.months), 0)
		if moved.Day() != at.Day() {
			moved = moved.AddDate(0, 0, -moved.Day())
		}
		m.whole = moved.Unix() - m.zone
	}
	return m.plus(l.ticks)
}

// period returns a day in ticks, or among plain numbers 1.
func (m moment) period() *big.Int {
	if m.kind == plainTime {
		return big.NewInt(ticksPerUnit)
	}
	return moment{whole: secondsPerDay}.allTicks()
}

// isMidnight reports whether a time is the start of a date.
func (m moment) isMidnight() bool {
	return m.kind != plainTime && m.kind != timeOfDay && (m.whole+m.zone)%secondsPerDay == 0 && m.ticks == 0
}

// atClock returns a time of day on the date of m.
func (m moment) atClock(clock moment) moment {
	sinceMidnight := ((m.whole+m.zone)%secondsPerDay + secondsPerDay) % secondsPerDay
	return moment{kind: m.kind, whole: m.whole - sinceMidnight + clock.whole + clock.zone, ticks: clock.ticks, zone: m.zone}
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
	fraction := ""
	if m.ticks != 0 {
		fraction = strings.TrimRight(fmt.Sprintf(".%018d", m.ticks), "0")
	} else if m.kind == plainTime {
		return strconv.FormatInt(m.whole, 10)
	}
	if m.kind == plainTime {
		exact := new(big.Rat).SetFrac(m.allTicks(), big.NewInt(ticksPerUnit))
		return exact.FloatString(len(fraction) - 1)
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
