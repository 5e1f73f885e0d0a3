package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/jobs/plan"
)

// The roles of columns. Each is also the header that has it, unless the options name another.
const (
	nameRole        = "name"
	profitRole      = "profit"
	weightRole      = plan.DefaultResource
	startRole       = "start"
	endRole         = "end"
	durationRole    = "duration"
	latestStartRole = "latest-start"
	mandatoryRole   = "mandatory"
	groupRole       = "one-of" // many tables have a "group" that means something else
	costRole        = "cost"
	fromRole        = "from" // in a table of capacities
	dateRole        = "date" // of times of day
)

// Roles lists the roles.
var Roles = append([]string{nameRole, profitRole, weightRole, startRole, endRole, durationRole, latestStartRole, mandatoryRole, groupRole, costRole, fromRole}, partnerRoles...)

// partnerRoles complete a time. Unless the options name their columns, those are found by their cells too.
var partnerRoles = []string{clockRoleOf(startRole), clockRoleOf(endRole), clockRoleOf(latestStartRole), dateRole}

// CheckRole reports a role that does not exist.
func CheckRole(role string) error {
	if !slices.Contains(keys(Roles), Key(role)) {
		return fmt.Errorf("a column's role is one of %s, not %q", strings.Join(Roles, ", "), role)
	}
	return nil
}

// header returns the header for a role, and whether the options name it.
func (o *Options) header(role string) (header string, named bool) {
	for given, header := range o.Columns {
		if Key(given) == Key(role) {
			return header, true
		}
	}
	return role, false
}

func (o *Options) has(keys []string, role string) bool {
	header, _ := o.header(role)
	return header != "" && slices.Contains(keys, Key(header))
}

// JobsHeader recognizes a table of jobs.
func JobsHeader(o Options) Header {
	start, _ := o.header(startRole)
	end, _ := o.header(endRole)
	duration, _ := o.header(durationRole)
	return Header{
		accepts: func(keys []string) bool {
			return o.has(keys, startRole) && (o.has(keys, endRole) || o.has(keys, durationRole))
		},
		wanted: fmt.Sprintf("the columns %q and either %q or %q; name your own as in --column start=Arrival", start, end, duration),
	}
}

// fromHeaders returns the headers that the times of a table of capacities may have.
func (o *Options) fromHeaders() []string {
	if header, named := o.header(fromRole); named {
		return []string{header}
	}
	start, _ := o.header(startRole)
	return []string{fromRole, dateRole, start}
}

// CapacitiesHeader recognizes a table of capacities.
func CapacitiesHeader(o Options) Header {
	return Header{
		accepts: func(found []string) bool {
			return len(found) > 1 && slices.ContainsFunc(keys(o.fromHeaders()), func(from string) bool { return slices.Contains(found, from) })
		},
		wanted: fmt.Sprintf("the column %q and one for each resource; name your own as in --column from=Day", o.fromHeaders()[0]),
	}
}

// roles has the column of each role, or −1.
type roles struct {
	of        map[string]int
	resources []int // −1 is a weight of 1 for each job
}

func (r *reader) assignRoles() error {
	t := r.source
	for role := range r.options.Columns {
		if err := CheckRole(role); err != nil {
			return t.ErrorAt(0, "%v", err)
		}
	}
	r.roles.of = map[string]int{}
	var claimed []int // by the options, which a role's own name then does not take
	for _, wantsNamed := range []bool{true, false} {
		for _, role := range Roles {
			header, named := r.options.header(role)
			if named != wantsNamed {
				continue
			}
			r.roles.of[role] = -1
			if header == "" || role == fromRole || role == costRole && r.options.Budget == nil || !named && slices.Contains(partnerRoles, role) {
				continue
			}
			column, err := t.find(header)
			if err != nil {
				return err
			}
			if named && column < 0 {
				return t.ErrorAt(t.headerLine, "there is no column %q for the %s; the header has %s", header, role, quoted(t.header))
			}
			if named {
				claimed = append(claimed, column)
			}
			if named || !slices.Contains(claimed, column) {
				r.roles.of[role] = column
			}
		}
	}
	r.spareDuration = -1
	if header, named := r.options.header(durationRole); named && header != "" {
		r.roles.of[endRole] = -1
	} else if r.roles.of[endRole] >= 0 {
		r.spareDuration, r.roles.of[durationRole] = r.roles.of[durationRole], -1
	}
	switch {
	case r.roles.of[startRole] < 0 || max(r.roles.of[endRole], r.roles.of[durationRole]) < 0:
		return t.ErrorAt(t.headerLine, "a job needs a start, and an end or a duration")
	case r.options.Budget != nil && r.roles.of[costRole] < 0:
		return t.ErrorAt(t.headerLine, "a budget needs a column \"cost\"; name your own as in --column cost=Expenses")
	case r.roles.of[profitRole] < 0:
		t.WarnAt(t.headerLine, "there is no column \"profit\", so each job counts 1; name your own as in --column profit=Price")
	}
	return r.assignResources()
}

func isWeight(name string) bool { return name == "" || Key(name) == weightRole }

// resourceColumn returns the jobs' column for the name of a capacity, or −1.
func (r *reader) resourceColumn(name string) (int, error) {
	if isWeight(name) {
		return r.roles.of[weightRole], nil
	}
	return r.source.find(name)
}

// assignResources makes a resource of each column that has a capacity.
func (r *reader) assignResources() error {
	t := r.source
	r.constant = map[int]float64{}
	for _, name := range slices.Sorted(maps.Keys(r.options.Capacities)) {
		column, err := r.resourceColumn(name)
		if err != nil {
			return err
		}
		if column < 0 && !isWeight(name) {
			return t.ErrorAt(t.headerLine, "there is no column %q for a capacity; name a column as in --capacity memory=64; the header has %s", name, quoted(t.header))
		}
		if earlier, given := r.constant[column]; given && earlier != r.options.Capacities[name] {
			return t.ErrorAt(0, "the column %q has two capacities, %v and %v", r.resourceName(column), earlier, r.options.Capacities[name])
		}
		r.constant[column] = r.options.Capacities[name]
	}
	if err := r.matchCapacityColumns(); err != nil {
		return err
	}
	for column := -1; column < len(t.header); column++ {
		_, constant := r.constant[column]
		if _, varies := r.varying[column]; constant || varies {
			r.roles.resources = append(r.roles.resources, column)
			r.Plan.Resources = append(r.Plan.Resources, plan.Resource{Name: r.resourceName(column)})
		}
	}
	if slices.Contains(r.roles.resources, -1) {
		t.WarnAt(t.headerLine, "there is no column \"weight\", so each job uses 1 of the capacity; name your own as in --column weight=Rooms")
	}
	if len(r.roles.resources) == 0 {
		return t.ErrorAt(0, "a table of jobs has no capacity: give it with --capacity, as in --capacity 100 for the column weight or --capacity memory=64")
	}
	return nil
}

func (r *reader) resourceName(column int) string {
	if column < 0 {
		return weightRole
	}
	return r.source.header[column]
}

// computeFormulas works out those in the columns that are read, where their saved values are in doubt.
func (r *reader) computeFormulas() error {
	if r.capacities != nil {
		if err := r.capacities.compute(r.capacityColumns()); err != nil {
			return err
		}
	}
	r.source.forgetDoubtsWithout(r.roles.of[startRole])
	return r.source.compute(r.roles.used())
}

// useSpareDurations gives a column of durations beside one of ends its role, if a job has only a duration.
func (r *reader) useSpareDurations() error {
	t, end := r.source, r.roles.of[endRole]
	if r.spareDuration >= 0 && slices.ContainsFunc(t.rows, func(row []cell) bool { return isOpen(row[end]) }) {
		r.roles.of[durationRole] = r.spareDuration
	}
	return t.compute([]int{r.roles.of[durationRole]})
}

// used returns the columns that are read.
func (r *roles) used() []int {
	columns := slices.DeleteFunc(slices.Clone(r.resources), func(column int) bool { return column < 0 })
	for _, role := range Roles {
		if role != weightRole && r.of[role] >= 0 {
			columns = append(columns, r.of[role])
		}
	}
	return columns
}

// unused returns the headers of the other columns, unless they are quite empty.
func (t *Table) unused(used []int) (headers []string) {
	for column, header := range t.header {
		switch {
		case slices.Contains(used, column):
		case header != "":
			headers = append(headers, header)
		case slices.ContainsFunc(t.rows, func(row []cell) bool { return row[column].text != "" }):
			headers = append(headers, fmt.Sprint("column ", column+1))
		}
	}
	return headers
}

func (r *reader) warnOfUnused() {
	if unused := r.source.unused(r.roles.used()); len(unused) > 0 {
		r.source.WarnWhole(r.source.headerLine, "these columns are not used: "+quoted(unused)+
			"; --capacity HEADER=NUMBER makes one a resource, and --column ROLE=HEADER gives it a role, such as mandatory or one-of")
	}
	if t := r.capacities; t != nil {
		if unused := t.unused(r.capacityColumns()); len(unused) > 0 {
			t.WarnWhole(t.headerLine, "these columns are not used, since the jobs have none of their names: "+quoted(unused))
		}
	}
}

func quoted(headers []string) string {
	list := make([]string, len(headers))
	for k, header := range headers {
		list[k] = fmt.Sprintf("%q", header)
	}
	return strings.Join(list, ", ")
}
