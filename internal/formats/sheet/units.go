package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// unit is a unit of time. Months and years are those of the calendar, and have no seconds.
type unit struct {
	name            string
	seconds, months int64
}

var (
	years   = unit{name: "years", months: 12}
	months  = unit{name: "months", months: 1}
	weeks   = unit{name: "weeks", seconds: 7 * secondsPerDay}
	days    = unit{name: "days", seconds: secondsPerDay}
	hours   = unit{name: "hours", seconds: 3600}
	minutes = unit{name: "minutes", seconds: 60}
	seconds = unit{name: "seconds", seconds: 1}
)

// DurationUnits are the values of Options.DurationUnit.
var DurationUnits = []string{years.name, months.name, weeks.name, days.name, hours.name, minutes.name, seconds.name}

// wordForm says how surely a word in a header is meant as a unit: "week nights" are nights, and "Min stay" has no minutes.
type wordForm int

const (
	plural wordForm = iota
	singular
	abbreviated
)

type unitWord struct {
	unit
	form wordForm
}

var unitWords = func() map[string]unitWord {
	words := map[string]unitWord{}
	for u, forms := range map[unit][3]string{
		years: {"years yrs jahre jahren années años anni anos jaren", "year jahr année año anno ano jaar", "y yr ans"},
		months: {
			"months mths monate monaten mois meses mesi maanden månader måneder miesiące miesięcy месяцы месяцев",
			"month monat mese maand mês", "mo mos mon mons mth mes мес",
		},
		weeks: {
			"weeks wks wochen semaines semanas settimane weken veckor uker uger tygodnie tygodni недели недель",
			"week woche semaine semana settimana", "w wk",
		},
		days: {
			"days nights tage tagen nächte nächten naechte übernachtungen jours nuits nuitées días dias noches giorni notti noites dagen nachten " +
				"dagar dager dage nätter netter nætter dni noce дни дней ночей",
			"day night nacht jour nuit día dia noche giorno notte noite dag", "d tag nts",
		},
		hours: {
			"hours hrs stunden heures horas uren timmar godziny godzin часы часов",
			"hour stunde heure hora uur", "h hr std ore godz ч",
		},
		minutes: {"minutes mins minuten minutos minuti minuter minutter minuty минуты минут", "minute minuto", "m min minut мин"},
		seconds: {"seconds secs sekunden secondes segundos secondi seconden sekunder", "sekunde", "s sec second sek"},
	} {
		for form, list := range forms {
			for word := range strings.FieldsSeq(list) {
				words[word] = unitWord{u, wordForm(form)}
			}
		}
	}
	return words
}()

func unitOf(word string) unit { return unitWords[strings.ToLower(word)].unit }

var (
	// These make a header's unit another than the one it names, or name one whose length is not known.
	unclearWords = strings.Fields("m ms millis milliseconds microseconds nanoseconds half halves quarter quarters fortnight fortnights semesters terms " +
		"shifts slots periods ticks quartale quartalen trimestres trimestri kwartalen schichten")
	// These stand in brackets, and are no units.
	remarks = strings.Fields("planned plan actual est estimated estimate expected approx average avg total max optional required requested booked " +
		"net gross calendar incl excl inclusive exclusive number count no los")

	pluralMark = regexp.MustCompile(`(?i)(\pL{3,})\(s\)`)
	camelHump  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	headerWord = regexp.MustCompile(`\pL+|\d+`)
	// unitPlace matches where headers put a unit: in brackets, or at the end after a comma or "in".
	unitPlace = regexp.MustCompile(`[(\[](?:in )?([^)\]]*)[)\]]|(?:,|\bin )(?: ?in )? ?(\pL+)\.?$`)
)

// reading is what a header says about a unit.
type reading struct {
	unit         // the zero value if it names none
	sure    bool // the unit is the whole header, or stands where units stand
	unclear bool // it has a unit, but which is not known
}

func unitInHeader(header string) reading {
	// 1. Find the words.
	header = pluralMark.ReplaceAllStringFunc(narrow(header), func(marked string) string {
		word := marked[:len(marked)-len("(s)")]
		if slices.Contains([]string{durationRole, "length", "time", "runtime"}, strings.ToLower(word)) {
			return word + " s"
		}
		return word
	})
	header = Key(camelHump.ReplaceAllString(header, "$1 $2"))
	words := headerWord.FindAllString(header, -1)

	// 2. Look where units stand.
	places, unknown := []string{strings.TrimSuffix(header, ".")}, false
	for _, parts := range unitPlace.FindAllStringSubmatch(header, -1) {
		place := strings.Trim(cmp.Or(parts[1], parts[2]), " .")
		places = append(places, place)
		isUnknown := func(word string) bool { return !slices.Contains(remarks, word) }
		// The languages that say "in" have their units listed, so "Time in port" has none.
		unknown = unknown || !strings.HasPrefix(parts[0], "in ") && slices.ContainsFunc(headerWord.FindAllString(place, -1), isUnknown)
	}
	places = slices.DeleteFunc(places, func(place string) bool { return unitOf(place) == unit{} || place == "m" })
	// Beside another unit, "min" may be a minimum.
	named := unitsAmong(words, plural)
	if len(places) > 0 && (places[0] != "min" || len(named) == 0 || slices.Equal(named, []unit{minutes})) {
		return reading{unit: unitOf(places[0]), sure: true}
	}

	// 3. Take a part of the header, if only one can be meant.
	if len(named) == 0 && len(words) > 0 {
		named = unitsAmong(words, singular)
		if last := unitWords[words[len(words)-1]]; last.form == abbreviated && !slices.Contains(named, last.unit) {
			named = append(named, last.unit)
		}
	}
	if len(named) == 0 {
		named = unitsAmong(slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "min" || word == "second" || len(word) == 1 }), abbreviated)
	}
	switch {
	case len(named) > 1 || isScaled(words):
		return reading{unclear: true}
	case len(named) == 1:
		return reading{unit: named[0]}
	}
	return reading{unclear: unknown || slices.Contains(words, "min") && words[0] != "min"}
}

// unitsAmong returns the different units that words of one form name. A plural may end a longer word, as in "manhours".
func unitsAmong(words []string, form wordForm) (units []unit) {
	for _, word := range words {
		found, known := unitWords[word]
		for _, name := range DurationUnits {
			if !known && strings.HasSuffix(word, name) {
				found, known = unitWords[name]
			}
		}
		if known && found.form == form && !slices.Contains(units, found.unit) {
			units = append(units, found.unit)
		}
	}
	return units
}

// isScaled reports whether a header counts in multiples or parts of a unit, as "15 min slots" and "half days" do.
func isScaled(words []string) bool {
	for k, word := range words {
		if slices.Contains(unclearWords, word) || k > 0 && integer(words[k-1]) > 1 && unitOf(word) != (unit{}) {
			return true
		}
	}
	return false
}

// findUnit returns what a plain duration counts in. It warns where it takes more than the options or a header clearly say.
func (r *reader) findUnit(needed cell) (unit, error) {
	t, header := r.source, ""
	if column := r.roles.of[durationRole]; column >= 0 {
		header = t.header[column]
	}
	stated := unitInHeader(header)
	if given := unitOf(r.options.DurationUnit); given != (unit{}) {
		if stated.sure && stated.unit != given {
			t.WarnAt(t.headerLine, "the header %q says %s, but the durations are read as %s, since --duration-unit says so", header, stated.name, given.name)
		}
		stated = reading{unit: given, sure: true}
	}
	hasClock := func(w window) bool { return !w.start.isMidnight() }
	switch {
	case r.clock.kind == plainTime:
		return r.unitAmongNumbers(stated)
	case stated.sure:
		return stated.unit, nil
	case stated.unclear:
		return unit{}, t.ErrorAt(t.headerLine, "the header %q does not tell the unit of the durations for sure: set --duration-unit", header)
	case stated.unit == unit{} && slices.ContainsFunc(r.windows, hasClock):
		return unit{}, t.ErrorAt(needed.line, "the duration %s has no unit: set --duration-unit, or write it as in 90m or 1:30", needed.text)
	}
	taken := cmp.Or(stated.unit, days)
	if header != "" && Key(header) != durationRole {
		t.WarnAt(t.headerLine, "the durations under %q are read as %s; if they are not, set --duration-unit", header, taken.name)
	}
	return taken, nil
}

// unitAmongNumbers returns a duration's unit as so many units of times that are plain numbers.
func (r *reader) unitAmongNumbers(stated reading) (unit, error) {
	// The years 1979 to 2096 in Unix time, and 2000 to 2099 in a spreadsheet's days.
	const firstUnix, lastUnix, firstSerial, lastSerial, millisecond = 3e8, 4e9, 36526, 73050, 1000
	t, same := r.source, unit{seconds: 1}
	header := t.header[r.roles.of[startRole]]
	own := unitInHeader(header)
	startsWithin := func(first, last int64) bool {
		return !slices.ContainsFunc(r.windows, func(w window) bool { return w.start.whole < first || w.start.whole > last })
	}
	isClockInDigits := func(w window) bool {
		return stated.unit != days && len(w.start.written) == len("0930") && w.start.written[0] == '0' && isDigits(w.start.written)
	}
	perSecond := int64(0)
	if startsWithin(firstUnix, lastUnix) {
		perSecond = 1
	} else if startsWithin(firstUnix*millisecond, lastUnix*millisecond) {
		perSecond = millisecond
	}
	switch {
	case stated.unclear:
		t.WarnAt(t.headerLine, "the times are plain numbers, so the durations are taken to count in the same unit")
		return same, nil
	case stated.unit == unit{} || stated.unit == own.unit:
		return same, nil
	case perSecond > 0 && stated.months == 0:
		t.WarnAt(t.headerLine, "the times are read as Unix time, and the durations as %s", stated.name)
		return unit{seconds: stated.seconds * perSecond}, nil
	case own.unit != unit{} && (own.sure || own.unit != minutes):
		return unit{}, t.ErrorAt(t.headerLine, "the times under %q count %s, but the durations %s: give both in one unit, or write the times as dates",
			header, own.name, stated.name)
	case perSecond > 0 || stated.unit != days && startsWithin(firstSerial, lastSerial) || slices.ContainsFunc(r.windows, isClockInDigits):
		return unit{}, t.ErrorAt(t.headerLine, "the durations count %s, but the times look like dates or hours that are saved as numbers: "+
			"write them as in 2026-01-31 or 09:30, or call their column %q",
			stated.name, header+" ("+stated.name+")")
	}
	t.WarnAt(t.headerLine, "the times are plain numbers, so they are taken to count %s as the durations do; if they do not, write them as dates", stated.name)
	return same, nil
}
