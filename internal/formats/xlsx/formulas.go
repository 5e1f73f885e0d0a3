package xlsx

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/efp"
	"github.com/xuri/excelize/v2"
)

// Calculator computes formulas with excelize. That library takes a cell which it cannot compute for an empty one where another
// refers to it, and lets IFERROR hide a function that it lacks. So a value counts only if all that it rests on can be computed.
type Calculator struct {
	ctx      context.Context
	file     *excelize.File
	formulas map[string]map[int][]int // the lines that have one, by sheet in lower case and by column
	tables   []sheetTable
	names    []excelize.DefinedName

	// These remember why something cannot be computed, or nil if it can.
	cells     map[sheetRange]error
	functions map[string]error
}

type sheetRange struct {
	sheet string // in lower case
	Range
}

type sheetTable struct {
	sheet string
	List
}

// Calculator loads the whole workbook.
func (b *Book) Calculator(ctx context.Context) (*Calculator, error) {
	// With these limits all stays in memory, so that the file needs no closing.
	file, err := excelize.OpenReader(bytes.NewReader(b.content), excelize.Options{UnzipSizeLimit: MaxSize, UnzipXMLSizeLimit: MaxSize})
	if err != nil {
		return nil, err
	}
	c := &Calculator{
		ctx: ctx, file: file, names: file.GetDefinedName(),
		formulas: map[string]map[int][]int{}, cells: map[sheetRange]error{}, functions: map[string]error{},
	}
	for _, sheet := range b.Sheets {
		lines := map[int][]int{}
		layout, err := b.Scan(ctx, sheet, func(row Row) {
			for _, cell := range row.Cells {
				if cell.HasFormula {
					lines[cell.Column] = append(lines[cell.Column], row.Line)
				}
			}
		})
		if err != nil {
			return nil, err
		}
		c.formulas[strings.ToLower(sheet)] = lines
		for _, list := range layout.Lists {
			if list.Name != "" {
				c.tables = append(c.tables, sheetTable{sheet, list})
			}
		}
	}
	return c, c.resolveTables()
}

// tableColumn matches Jobs[cost] and Jobs[[#This Row],[cost]]. Within the table its name may be left out.
var tableColumn = regexp.MustCompile(`([\pL\d_.]*)\[(?:\[#This Row\], ?\[([^\[\]]+)\]|([^\[\]#]+))\]`)

// resolveTables replaces references to the columns of Excel tables, which excelize does not know, by addresses.
func (c *Calculator) resolveTables() error {
	if len(c.tables) == 0 {
		return nil
	}
	for sheet, columns := range c.formulas {
		for column, lines := range columns {
			for _, line := range lines {
				formula, err := c.file.GetCellFormula(sheet, Address(line, column))
				if err != nil {
					return err
				}
				resolved := tableColumn.ReplaceAllStringFunc(formula, func(reference string) string { return c.resolve(reference, sheet, line, column) })
				if resolved == formula {
					continue
				}
				if err := c.file.SetCellFormula(sheet, Address(line, column), resolved); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// resolve returns the address that a cell means by a table's column, or else the reference as it is.
func (c *Calculator) resolve(reference, sheet string, line, column int) string {
	parts := tableColumn.FindStringSubmatch(reference)
	name, inThisRow, header := parts[1], parts[2] != "", cmp.Or(parts[2], parts[3])
	for _, table := range c.tables {
		meant := strings.EqualFold(table.Name, name) || name == "" && strings.EqualFold(table.sheet, sheet) && table.Contains(line, column)
		k := slices.IndexFunc(table.Headers, func(own string) bool { return strings.EqualFold(own, header) })
		if !meant || k < 0 {
			continue
		}
		cells := Range{table.Left + k, table.Top + table.HeaderRows, table.Left + k, table.Bottom - table.TotalRows}.String()
		if inThisRow {
			cells = Address(line, table.Left+k)
		}
		return "'" + strings.ReplaceAll(table.sheet, "'", "''") + "'!" + cells
	}
	return reference
}

// Value returns the value of a cell's formula, or why it has none.
func (c *Calculator) Value(sheet string, line, column int) (string, error) {
	if err := c.check(sheetRange{strings.ToLower(sheet), Range{column, line, column, line}}); err != nil {
		return "", err
	}
	return calculate(c.file, strings.ToLower(sheet), Address(line, column))
}

func calculate(file *excelize.File, sheet, address string) (value string, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("its computation has failed")
		}
	}()
	value, err = file.CalcCellValue(sheet, address, excelize.Options{RawCellValue: true})
	if err == nil && strings.HasPrefix(value, "#") && strings.ContainsAny(value, "!?/") {
		err = errors.New(value)
	}
	return value, err
}

var errCircular = errors.New("it refers to itself")

// check reports a formula within a range that cannot be computed.
func (c *Calculator) check(cells sheetRange) error {
	if err, known := c.cells[cells]; known {
		return err
	}
	var inside []sheetRange
	for column, lines := range c.formulas[cells.sheet] {
		if column < cells.Left || column > cells.Right {
			continue
		}
		first, _ := slices.BinarySearch(lines, cells.Top)
		end, _ := slices.BinarySearch(lines, cells.Bottom+1)
		for _, line := range lines[first:end] {
			inside = append(inside, sheetRange{cells.sheet, Range{column, line, column, line}})
		}
	}
	if len(inside) == 0 {
		return nil
	}
	c.cells[cells] = errCircular
	var err error
	for _, cell := range inside {
		if cell == cells {
			err = c.checkFormula(cell.sheet, Address(cell.Top, cell.Left))
		} else {
			err = cmp.Or(err, c.check(cell))
		}
	}
	c.cells[cells] = err
	return err
}

func (c *Calculator) checkFormula(sheet, address string) error {
	formula, err := c.file.GetCellFormula(sheet, address)
	if err := cmp.Or(err, c.ctx.Err()); err != nil {
		return err
	}
	parser := efp.ExcelParser()
	for _, token := range parser.Parse(formula) {
		switch {
		case token.TType == efp.TokenTypeFunction && token.TSubType == efp.TokenSubTypeStart:
			err = c.checkFunction(token.TValue)
		case token.TSubType == efp.TokenSubTypeRange:
			err = c.checkReference(sheet, token.TValue)
		}
		if err != nil {
			return err
		}
	}
	_, err = calculate(c.file, sheet, address)
	return err
}

// checkFunction calls a function without arguments, to see whether excelize has it.
func (c *Calculator) checkFunction(name string) error {
	// These two find their cells only as they run, and the parser makes the other two of a constant array.
	follows := map[string]bool{"INDIRECT": false, "OFFSET": false, "ARRAY": true, "ARRAYROW": true}
	if err, known := c.functions[name]; known {
		return err
	}
	supported, known := follows[strings.ToUpper(name)]
	if !known {
		scratch := excelize.NewFile()
		if err := scratch.SetCellFormula("Sheet1", "A1", name+"()"); err != nil {
			return err
		}
		_, err := calculate(scratch, "Sheet1", "A1")
		supported = err == nil || !strings.Contains(err.Error(), "not support")
	}
	c.functions[name] = nil
	if !supported {
		c.functions[name] = fmt.Errorf("the function %s is not known", strings.TrimPrefix(name, "_xlfn."))
	}
	return c.functions[name]
}

func (c *Calculator) checkReference(sheet, reference string) error {
	target := reference
	for _, name := range c.names {
		if name.Name == reference && (strings.EqualFold(name.Scope, sheet) || name.Scope == "Workbook" && target == reference) {
			target = name.RefersTo
		}
	}
	if split := strings.LastIndex(target, "!"); split >= 0 {
		sheet = strings.ToLower(strings.Trim(target[:split], "'"))
		target = target[split+1:]
	}
	cells, ok := parseRange(target)
	if !ok || c.formulas[sheet] == nil {
		return fmt.Errorf("the reference %s cannot be followed", reference)
	}
	return c.check(sheetRange{sheet, cells})
}
