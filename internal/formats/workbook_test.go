package formats_test

import (
	"archive/zip"
	"bytes"
	"html"
	"io"
	"testing"

	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/text"
)

func packed(t *testing.T, parts map[string]string) io.Reader {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, part := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.WriteString(w, part)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return &content
}

// A sheet that is read at all has a plan, which is a table of the same jobs.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<worksheet><dimension ref="A1:C3"/><cols><col min="1" max="9"/></cols><sheetData>`+
		`<row r="1" spans="1:3"><c t="str"><v>start</v></c><c t="inlineStr"><is><t>end</t></is></c><c r="C1" t="str"><v>profit</v></c></row>`+
		`<row><c s="1"><v>46082</v></c><c s="1"><v>46083.5</v></c><c><f>1+1</f><v>2</v></c></row><row><c r="C3"><v>7</v></c></row>`+
		`</sheetData><autoFilter ref="A1:C3"/><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`, `[$-409]d/m "at" h:mm;@`)
	f.Fuzz(func(t *testing.T, cells, format string) {
		options := sheet.Options{Capacities: map[string]float64{"": 1}}
		read := func(content io.Reader) (*sheet.Sheet, error) {
			book, err := sheet.OpenWorkbook(t.Context(), "jobs.xlsx", content, text.Options{})
			if err != nil {
				return nil, err
			}
			jobs, err := book.Find("", sheet.JobsHeader(options), "")
			if err != nil {
				return nil, err
			}
			return sheet.Read(jobs, nil, options)
		}
		s, err := read(packed(t, map[string]string{
			"xl/workbook.xml": `<workbook><sheets><sheet name="Jobs" id="1"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="worksheet" Target="jobs.xml"/>` +
				`<Relationship Id="2" Type="styles" Target="styles.xml"/></Relationships>`,
			"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + html.EscapeString(format) + `"/></numFmts>` +
				`<cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>`,
			"xl/jobs.xml": cells,
		}))
		if err != nil {
			return
		}
		var plan bytes.Buffer
		if err := s.WritePlanBook(&plan, make([]float64, len(s.Plan.Choices()))); err != nil {
			t.Skip("the sheet has no room:", err)
		}
		again, err := read(&plan)
		if err == nil && len(again.Plan.Jobs) != len(s.Plan.Jobs) {
			t.Errorf("the plan has %d jobs of %d", len(again.Plan.Jobs), len(s.Plan.Jobs))
		}
	})
}
