package sheet

import (
	"iter"
	"slices"
	"strings"
)

// timeRoles are those whose cells are times. Each may have a partner: a column with the time of day for its date, or the other way round.
var timeRoles = []string{startRole, endRole, latestStartRole}

func clockRoleOf(role string) string { return role + "-time" }

// shape is what most filled cells of a column are. The others are faults, or complete in themselves.
type shape int

const (
	otherShape  shape = iota
	plainDates        // without a time of day
	plainClocks       // times of day without a date
)

func shapeOfCell(c cell) shape {
	for _, order := range []string{"dmy", "mdy"} {
		switch m, err := calendarMoment(c.text, order); {
		case err != nil || c.kind == shownAsLength && c.value > 1:
		case m.kind == timeOfDay:
			return plainClocks
		case m.isMidnight():
			return plainDates
		}
	}
	return otherShape
}

func (t *Table) shapeOf(column int) shape {
	const sample = 200
	counts, filled := map[shape]int{}, 0
	for c := range t.cells(column) {
		if filled == sample {
			break
		} else if !isOpen(c) {
			counts[shapeOfCell(c)]++
			filled++
		}
	}
	for _, most := range []shape{plainDates, plainClocks} {
		if 2*counts[most] > filled {
			return most
		}
	}
	return otherShape
}

func withoutSpaces(header string) string { return strings.ReplaceAll(Key(header), " ", "") }

// partnerHeaders returns the headers, without spaces, that a column's partner may have.
func partnerHeaders(role, header string) (headers []string) {
	header = withoutSpaces(header)
	for _, pair := range [][2]string{{"date", "time"}, {"day", "time"}, {"datum", "zeit"}, {"datum", "uhrzeit"}, {"datum", "tijd"}, {"date", "heure"}, {"fecha", "hora"}} {
		for k, word := range pair {
			if strings.Contains(header, pair[1-k]) {
				headers = append(headers, strings.Replace(header, pair[1-k], word, 1))
			}
			headers = append(headers, header+word, strings.ReplaceAll(role, "-", "")+word)
		}
	}
	if role == startRole {
		headers = append(headers, dateRole, "day", "datum", "fecha")
	}
	return headers
}

// completes reports whether a column without a role has the times of day for another's dates, or the dates for its times of day.
func (r *reader) completes(column, own int) bool {
	t := r.source
	if own < 0 || column < 0 || column >= len(t.header) || slices.Contains(r.roles.used(), column) {
		return false
	}
	theirs := t.shapeOf(column)
	if theirs == otherShape {
		return false
	}
	ours := t.shapeOf(own)
	return ours != otherShape && ours != theirs
}

// findPartner returns the column that the options name as a role's partner, or else one whose header tells so, or −1.
func (r *reader) findPartner(role string) (column int, named bool, err error) {
	own := r.roles.of[role]
	if own < 0 {
		return -1, false, nil
	}
	if _, named := r.options.header(clockRoleOf(role)); named {
		return r.roles.of[clockRoleOf(role)], true, nil
	}
	if _, named := r.options.header(dateRole); named && role == startRole {
		return r.roles.of[dateRole], true, nil
	}
	for _, wanted := range partnerHeaders(role, r.source.header[own]) {
		column := slices.IndexFunc(r.source.header, func(header string) bool { return withoutSpaces(header) == wanted })
		if err := r.source.compute([]int{column}); err != nil {
			return -1, false, err
		}
		if r.completes(column, own) {
			return column, false, nil
		}
	}
	return -1, false, nil
}

// pairColumns finds the partners, and says which it has taken without being told.
func (r *reader) pairColumns() error {
	t, of := r.source, r.roles.of
	partners, told := map[string]int{}, false
	for _, role := range timeRoles {
		column, named, err := r.findPartner(role)
		if err != nil {
			return err
		}
		partners[role], told = column, told || named
	}
	// In any language, the start and the end may each have their partner on the same side.
	for _, side := range []int{1, -1} {
		if !told && partners[startRole] < 0 && r.completes(of[startRole]+side, of[startRole]) && r.completes(of[endRole]+side, of[endRole]) {
			partners[startRole], partners[endRole] = of[startRole]+side, of[endRole]+side
		}
	}
	if !told && !r.needsPartners(partners) {
		r.warnOfLostPartners()
		return nil
	}
	for _, role := range timeRoles {
		if partners[role] < 0 {
			continue
		}
		_, named := r.options.header(clockRoleOf(role))
		if !named && partners[role] != of[dateRole] {
			t.WarnWhole(t.headerLine, "the "+role+" is read from "+quoted([]string{t.header[of[role]], t.header[partners[role]]})+
				" together; with --column "+clockRoleOf(role)+"= it is read from the first alone")
		}
		of[clockRoleOf(role)] = partners[role]
	}
	return nil
}

// needsPartners reports whether partners that the options do not name belong to the jobs' times.
// An hour of arrival does not, where stays count in nights or end on a plain date. Nor does a date that all jobs share.
func (r *reader) needsPartners(partners map[string]int) bool {
	t, of := r.source, r.roles.of
	switch {
	case partners[startRole] < 0:
		return false
	case t.shapeOf(of[startRole]) == plainClocks:
		return varies(t.cells(partners[startRole], partners[endRole]))
	case of[endRole] >= 0:
		return partners[endRole] >= 0 || t.shapeOf(of[endRole]) != plainDates
	}
	return r.stated.months == 0 && r.stated.seconds < secondsPerDay
}

func varies(cells iter.Seq[cell]) bool {
	first := ""
	for c := range cells {
		if first == "" {
			first = c.text
		} else if c.text != "" && c.text != first {
			return true
		}
	}
	return false
}

// warnOfLostPartners names a column that might complete the starts.
func (r *reader) warnOfLostPartners() {
	t, start := r.source, r.roles.of[startRole]
	own := t.shapeOf(start)
	wanted := append(partnerHeaders(startRole, t.header[start]), "weekday", "dayofweek")
	for column, header := range t.header {
		if own == otherShape || slices.Contains(r.roles.used(), column) {
			continue
		}
		theirs := t.shapeOf(column)
		if theirs == own || theirs == otherShape && !slices.Contains(wanted, withoutSpaces(header)) {
			continue
		}
		if own == plainDates && (theirs == plainClocks || strings.HasSuffix(Key(header), "time")) {
			t.WarnAt(t.headerLine, "the jobs start at midnight, although %q has times of day; --column start-time=HEADER and end-time=HEADER add those such as 9:30 to the dates", header)
		} else if own == plainClocks && varies(t.cells(column)) {
			t.WarnAt(t.headerLine, "all jobs are on one day, although %q differs; --column date=HEADER adds dates to the times of day", header)
		}
	}
}

// timeCell returns a job's cell in a role, joined with its partner's. Without that role it is empty.
func (r *reader) timeCell(i int, role string) cell {
	row, column, partner := r.source.rows[i], r.roles.of[role], r.roles.of[clockRoleOf(role)]
	if column < 0 {
		return cell{line: row[0].line}
	}
	own := row[column]
	if partner < 0 || isOpen(row[partner]) {
		return own
	}
	other := row[partner]
	ownDate, ownClock := splitClock(own.text)
	otherDate, otherClock := splitClock(other.text)
	switch {
	case isOpen(own) && otherDate == "":
		return other
	case isOpen(own):
		return own
	case ownDate == "":
		return cell{line: own.line, text: otherDate + " " + ownClock.whole}
	case otherClock.whole == "":
		// This is no time, and its error will quote both.
		return cell{line: own.line, text: own.text + " " + other.text}
	}
	return cell{line: own.line, text: ownDate + " " + otherClock.whole}
}
