package xlsx

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/efp"
	"github.com/xuri/excelize/v2"
)

// Calculator computes formulas with excelize. That library takes a cell which it cannot compute for an empty one, and differs from
// spreadsheets on arrays, on conditions that are numbers and in rarer functions. So a value counts only if every formula that it rests
// on keeps to the part in which they agree.
type Calculator struct {
	ctx      context.Context
	file     *excelize.File
	formulas map[string]map[int][]int // the lines that have one, by sheet in lower case and by column
	tables   []sheetTable
	names    []excelize.DefinedName

	// cells remembers why the formulas of a range cannot be computed, or nil if they can.
	cells map[sheetRange]error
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
		formulas: map[string]map[int][]int{}, cells: map[sheetRange]error{},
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
	return c, c.restate()
}

// tableColumn matches Jobs[cost], Jobs[[#This Row],[cost]] and Jobs[[#This Row],cost]. Within the table its name may be left out.
var tableColumn = regexp.MustCompile(`([\pL\d_.]*)\[(?:\[#This Row\], ?(?:\[([^\[\]]+)\]|([^\[\]]+))|([^\[\]#]+))\]`)

// textOrTestOfEmpty matches a text, or a comparison with the empty one.
var textOrTestOfEmpty = regexp.MustCompile(`(=|<>) *""([^"]|$)|"(?:[^"]|"")*"`)

// restate rewrites what excelize would misread: the columns of Excel tables become addresses,
// and A1="" becomes A1&""="", where an empty cell does not turn into 0.
func (c *Calculator) restate() error {
	asText := func(match string) string {
		if match[0] == '"' {
			return match
		}
		return `&""` + match
	}
	for sheet, columns := range c.formulas {
		for column, lines := range columns {
			for _, line := range lines {
				formula, err := c.file.GetCellFormula(sheet, Address(line, column))
				if err != nil {
					return err
				}
				resolved := tableColumn.ReplaceAllStringFunc(formula, func(reference string) string { return c.resolve(reference, sheet, line, column) })
				resolved = textOrTestOfEmpty.ReplaceAllStringFunc(resolved, asText)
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
	name, inThisRow, header := parts[1], parts[4] == "", cmp.Or(parts[2:]...)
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
	return c.calculate(strings.ToLower(sheet), Address(line, column))
}

func (c *Calculator) calculate(sheet, address string) (value string, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("its computation has failed")
		}
	}()
	value, err = c.file.CalcCellValue(sheet, address, excelize.Options{RawCellValue: true})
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
	if formula == "" {
		return errors.New("it is part of an array")
	}
	parser := efp.ExcelParser()
	if err := c.checkTokens(sheet, parser.Parse(formula)); err != nil {
		return err
	}
	_, err = c.calculate(sheet, address)
	return err
}

// The functions in which excelize agrees with spreadsheets.
var (
	ofValues = strings.Fields("ABS INT MOD ROUND ROUNDUP CEILING FLOOR DATE TIME EDATE EOMONTH YEAR MONTH DAY IF IFERROR CONCATENATE LEFT RIGHT LEN")
	ofRanges = append(strings.Fields("SUM MIN MAX COUNT SUMIF SUMIFS COUNTIF SUMPRODUCT"), lookUps...)
	lookUps  = strings.Fields("VLOOKUP HLOOKUP INDEX MATCH")
	// The other functions take an argument that is an error for 0.
	passingErrors = strings.Fields("IF IFERROR INDEX")
	ofConditions  = strings.Fields("AND OR NOT")
	givingTruth   = strings.Fields("AND OR NOT ISBLANK ISNUMBER TRUE FALSE")
)

func functionName(token efp.Token) string {
	return strings.ToUpper(strings.TrimPrefix(token.TValue, "_xlfn."))
}

// closing returns the index of the token that ends the call or the brackets which the first token starts.
func closing(tokens []efp.Token) int {
	depth := 0
	for k, token := range tokens {
		switch token.TSubType {
		case efp.TokenSubTypeStart:
			depth++
		case efp.TokenSubTypeStop:
			depth--
		}
		if depth == 0 {
			return k
		}
	}
	return len(tokens) - 1
}

// terms yields each token that is not within a call or brackets, and each of those as a whole.
func terms(tokens []efp.Token) iter.Seq[[]efp.Token] {
	return func(yield func([]efp.Token) bool) {
		for rest := tokens; len(rest) > 0; {
			length := closing(rest) + 1
			if !yield(rest[:length]) {
				return
			}
			rest = rest[length:]
		}
	}
}

func (c *Calculator) checkTokens(sheet string, tokens []efp.Token) (err error) {
	for term := range terms(tokens) {
		switch {
		case term[0].TSubType == efp.TokenSubTypeRange:
			err = c.checkReference(sheet, term[0].TValue, false)
		case len(term) == 1:
		case term[0].TType == efp.TokenTypeFunction:
			err = c.checkCall(sheet, functionName(term[0]), term[1:len(term)-1])
		default:
			err = c.checkTokens(sheet, term[1:len(term)-1])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Calculator) checkCall(sheet, name string, tokens []efp.Token) (err error) {
	if !slices.Contains(slices.Concat(ofValues, ofRanges, givingTruth), name) {
		return fmt.Errorf("the function %s is not among those that are computed", name)
	}
	if !slices.Contains(passingErrors, name) && mayFail(tokens) {
		return fmt.Errorf("it has a look-up or a division inside %s", name)
	}
	arguments := [][]efp.Token{nil}
	for term := range terms(tokens) {
		if term[0].TType == efp.TokenTypeArgument {
			arguments = append(arguments, nil)
		} else {
			arguments[len(arguments)-1] = append(arguments[len(arguments)-1], term...)
		}
	}
	for k, argument := range arguments {
		switch {
		case len(argument) == 0 && len(arguments) > 1:
			err = fmt.Errorf("an argument of %s is left out", name)
		case (name == "IF" && k == 0 || slices.Contains(ofConditions, name)) && !isCondition(argument):
			err = fmt.Errorf("a condition of %s is no comparison", name)
		case name == "IF" && k == 0 && mayFail(argument):
			err = errors.New("it has a look-up or a division inside a condition")
		case name == "INDEX" && (k > 1 || k == 1 && functionName(argument[0]) != "MATCH"):
			err = errors.New("INDEX is computed only with one MATCH")
		case name == "ROUNDUP" && k == 1 && (len(argument) > 1 || argument[0].TValue != "0"):
			err = errors.New("ROUNDUP is computed only to whole numbers")
		case len(argument) == 1 && argument[0].TSubType == efp.TokenSubTypeRange:
			err = c.checkReference(sheet, argument[0].TValue, slices.Contains(ofRanges, name))
		default:
			err = c.checkTokens(sheet, argument)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// mayFail reports whether an expression has a look-up, or divides by anything but a constant.
func mayFail(tokens []efp.Token) bool {
	for k, token := range tokens {
		isLookUp := token.TType == efp.TokenTypeFunction && slices.Contains(lookUps, functionName(token))
		isDivisor := k > 0 && tokens[k-1].TType == efp.TokenTypeOperatorInfix && tokens[k-1].TValue == "/"
		if isLookUp || isDivisor && token.TSubType != efp.TokenSubTypeNumber {
			return true
		}
	}
	return false
}

// isCondition reports whether an expression can only be true or false.
func isCondition(tokens []efp.Token) bool {
	for term := range terms(tokens) {
		isWhole := len(term) == len(tokens)
		switch first := term[0]; {
		case first.TSubType == efp.TokenSubTypeLogical && (isWhole || first.TType == efp.TokenTypeOperatorInfix):
			return true
		case isWhole && first.TType == efp.TokenTypeFunction:
			return slices.Contains(givingTruth, functionName(first))
		case isWhole && len(term) > 1:
			return isCondition(term[1 : len(term)-1])
		}
	}
	return false
}

func (c *Calculator) checkReference(sheet, reference string, mayBeRange bool) error {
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
	if !mayBeRange && (cells.Left < cells.Right || cells.Top < cells.Bottom) {
		return fmt.Errorf("it computes with the range %s as an array", reference)
	}
	return c.check(sheetRange{sheet, cells})
}
