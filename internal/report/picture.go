package report

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Okabe and Ito's colours, which stay apart for the colour-blind.
var (
	blue       = color.NRGBA{0, 114, 178, 255}
	skyBlue    = color.NRGBA{86, 180, 233, 255}
	green      = color.NRGBA{0, 158, 115, 255}
	orange     = color.NRGBA{230, 159, 0, 255}
	vermilion  = color.NRGBA{213, 94, 0, 255}
	purple     = color.NRGBA{204, 121, 167, 255}
	grey       = color.NRGBA{70, 70, 70, 255}
	seriesInks = []color.NRGBA{blue, vermilion, green, purple, orange, skyBlue, grey}
)

// PictureFormat returns "svg" or "png", as a file's name tells.
func PictureFormat(path string) (string, error) {
	if format := strings.ToLower(filepath.Ext(path)); format == ".svg" || format == ".png" {
		return format[1:], nil
	}
	return "", fmt.Errorf("the name of a picture must end in .svg or .png, unlike %q", path)
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding, p.Legend.Top, p.Legend.Padding = 6, true, 2
	for _, face := range []*font.Font{
		&p.Title.TextStyle.Font, &p.Legend.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font,
	} {
		face.Variant, face.Size = "Sans", 10
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	return p
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	for k := range most + 1 {
		if value := (math.Ceil(low/step)+float64(k))*step + 0; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 12, 64)})
		}
	}
	return ticks
}

// box is a filled rectangle in a plot's own units.
type box struct{ left, bottom, right, top float64 }

// boxes draws many rectangles of one colour as one shape, which keeps an SVG small.
type boxes struct {
	ink    color.Color
	hollow bool
	list   []box
}

// Plot implements plot.Plotter. No box is drawn too thin to see.
func (b *boxes) Plot(c draw.Canvas, p *plot.Plot) {
	const thinnest = 0.4
	x, y := p.Transforms(&c)
	var path vg.Path
	for _, r := range b.list {
		r.right = min(r.right, p.X.Max)
		if r.left > r.right {
			continue
		}
		left, bottom := x(r.left), min(y(r.bottom), y(r.top))
		right, top := max(x(r.right), left+thinnest), max(y(r.bottom), y(r.top), bottom+thinnest)
		path.Move(vg.Point{X: left, Y: bottom})
		path.Line(vg.Point{X: right, Y: bottom})
		path.Line(vg.Point{X: right, Y: top})
		path.Line(vg.Point{X: left, Y: top})
		path.Close()
	}
	if len(path) == 0 {
		return
	}
	c.SetLineStyle(draw.LineStyle{Color: b.ink, Width: 0.6})
	if b.hollow {
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}

// Thumbnail implements plot.Thumbnailer.
func (b *boxes) Thumbnail(c *draw.Canvas) {
	(&plotter.Polygon{Color: b.ink}).Thumbnail(c)
}

// render draws plots side by side, with the legend of the last one in a margin of its own.
func render(out io.Writer, format string, height vg.Length, plots ...*plot.Plot) error {
	const width, legendWidth, padding = 760, 110, 8
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	last := plots[len(plots)-1]
	legend := last.Legend
	last.Legend, legend.Left = plot.NewLegend(), true
	legend.Draw(draw.Crop(whole, width-legendWidth, 0, 0, -3*padding))
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: 2 * padding, PadTop: padding, PadBottom: padding, PadLeft: padding, PadRight: 2 * padding}
	for k, p := range plots {
		p.Draw(tiles.At(draw.Crop(whole, 0, -legendWidth, 0, 0), k, 0))
	}
	_, err := canvas.WriteTo(out)
	return err
}
