// Package sheet reads a table of jobs from a CSV or TSV file or a workbook, and writes the plan back.
// Where a file can be read in two ways, it names the option that decides and does not guess.
//
//	table.go     a header and its rows, from delimited text
//	workbook.go  the same from a workbook
//	columns.go   which column has which role
//	numbers.go   numbers in any locale
//	times.go     dates and times
//	moment.go    their arithmetic, and durations
//	jobs.go      the rows as jobs
//	capacity.go  capacities that are constant, or come from a second table
//	results.go   the list of the chosen jobs, and the table with the plan
//	planbook.go  that table as a workbook
package sheet

import (
	"github.com/newel-solver/newel/internal/plan"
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
}

// Sheet is a plan, with the table that it came from.
type Sheet struct {
	Plan   *plan.Plan
	source *Table // nil if it came from none
	roles  roles
	// numbers has the value of each cell that was read as a number.
	numbers map[place]float64
	windows []window // by job
	// moments has the time of each rank.
	moments []moment
	// These read a plan back as the table was read.
	clock        clock
	numberFormat numberFormat
}

// place is a cell's row and column in a table, counted from 0.
type place struct{ row, column int }

// Read makes a plan of a table of jobs, and one of capacities, which may be nil.
func Read(jobs, capacities *Table, options Options) (*Sheet, error) {
	r := &reader{Sheet: &Sheet{Plan: &plan.Plan{Budget: options.Budget}, source: jobs, numbers: map[place]float64{}}, options: options, capacities: capacities}
	for _, step := range []func() error{r.assignRoles, r.chooseFormats, r.readJobs, r.readCapacities, r.place} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	r.warnOfUnused()
	if len(jobs.rows) == 0 {
		jobs.WarnAt(jobs.headerLine, "the table has no rows below its header")
	}
	return r.Sheet, nil
}
