package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/plan"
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
)

// Roles lists the roles.
var Roles = []string{nameRole, profitRole, weightRole, startRole, endRole, durationRole, latestStartRole, mandatoryRole, groupRole, costRole, fromRole}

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
	return []string{fromRole, "date", start}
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
	resources []int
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
			if header == "" || role == fromRole || role == costRole && r.options.Budget == nil {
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
	if _, named := r.options.header(durationRole); named {
		r.roles.of[endRole] = -1
	} else if r.roles.of[endRole] >= 0 {
		r.roles.of[durationRole] = -1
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

// resourceColumn returns the jobs' column for the name of a capacity, or −1.
func (r *reader) resourceColumn(name string) (int, error) {
	if name == "" || Key(name) == weightRole {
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
		if column < 0 {
			return t.ErrorAt(t.headerLine, "there is no column %q for a capacity; name a column as in --capacity memory=64; the header has %s",
				cmp.Or(name, weightRole), quoted(t.header))
		}
		if earlier, given := r.constant[column]; given && earlier != r.options.Capacities[name] {
			return t.ErrorAt(0, "the column %q has two capacities, %v and %v", t.header[column], earlier, r.options.Capacities[name])
		}
		r.constant[column] = r.options.Capacities[name]
	}
	if err := r.matchCapacityColumns(); err != nil {
		return err
	}
	for column, header := range t.header {
		_, constant := r.constant[column]
		if _, varies := r.varying[column]; constant || varies {
			r.roles.resources = append(r.roles.resources, column)
			r.Plan.Resources = append(r.Plan.Resources, plan.Resource{Name: header})
		}
	}
	if len(r.roles.resources) == 0 {
		return t.ErrorAt(0, "a table of jobs has no capacity: give it with --capacity, as in --capacity 100 for the column weight or --capacity memory=64")
	}
	return nil
}

// used returns the columns that are read.
func (r *roles) used() []int {
	columns := slices.Clone(r.resources)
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
		case slices.ContainsFunc(t.column(column), func(c cell) bool { return c.text != "" }):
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
		if unused := t.unused(append(slices.Collect(maps.Values(r.varying)), r.from)); len(unused) > 0 {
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
