// Package sheet reads a table of jobs from a CSV or TSV file or a workbook, and writes the plan back.
// Where a file can be read in two ways, it names the option that decides and does not guess.
//
//	table.go       a header and its rows, from delimited text
//	workbook.go    the same from a workbook
//	formulas.go    which of its saved values are believed
//	columns.go     which column has which role
//	asides.go      which rows are no jobs
//	pairs.go       a date and its time of day in two columns
//	numbers.go     numbers in any locale
//	currencies.go  their currencies
//	times.go       dates and times
//	moment.go      their arithmetic
//	durations.go   lengths of time
//	units.go       the unit of a plain one
//	jobs.go        the rows as jobs
//	windows.go     when each may run
//	capacity.go    capacities that are constant, or come from a second table
//	results.go     the list of the chosen jobs, and the table with the plan
//	planbook.go    that table as a workbook
//	solution.go    either, read back
package sheet

import (
	"sync"

	"github.com/newel-solver/newel/internal/formats/xlsx"
	"github.com/newel-solver/newel/internal/jobs/plan"
)

// Options say what the file cannot.
type Options struct {
	Capacities map[string]float64 // by the resource's header; "" is the column in the role of weight
	Columns    map[string]string  // the header for a role
	Budget     *float64

	Decimal      string // "point", "comma", or "" to detect it
	DateOrder    string // "dmy", "mdy", or "" to detect it
	DurationUnit string // one of DurationUnits, or "" for days among plain dates
	Step         string // between a flexible job's starts, as a duration; "" for the finest that can matter
	InclusiveEnd bool   // a job uses the day, or the numbered period, that is its end
}

// Sheet is a plan, with the table that it came from.
type Sheet struct {
	Plan    *plan.Plan
	source  *Table // nil if it came from none
	roles   roles
	windows []window // by job
	// moments has the time of each rank.
	moments []moment
	// These read a plan back as the table was read.
	clock        clock
	numberFormat numberFormat

	// arranged is the place of the plan in the source's workbook, once one has been written.
	arranging sync.Once
	arranged  xlsx.Addition
}

// Read makes a plan of a table of jobs, and one of capacities, which may be nil.
func Read(jobs, capacities *Table, options Options) (*Sheet, error) {
	r := &reader{Sheet: &Sheet{Plan: &plan.Plan{Budget: options.Budget}, source: jobs}, options: options, capacities: capacities}
	steps := []func() error{
		r.assignRoles, r.computeFormulas, r.setAside, r.useSpareDurations, r.noteStatedUnit, r.pairColumns,
		r.chooseNumberFormats, r.chooseDateFormat, r.readJobs, r.readWindows, r.readCapacities, r.place,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.warnOfUnused()
	if len(jobs.rows) == 0 {
		jobs.WarnAt(jobs.headerLine, "the table has no rows of jobs below its header")
	}
	return r.Sheet, nil
}
