package report

import (
	"fmt"
	"image/color"
	"io"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/newel-solver/newel"
)

// Engine is what one engine has cost and gained.
type Engine struct {
	Name      string  `json:"name"`
	Seconds   float64 `json:"seconds"`
	Work      int64   `json:"work"`
	Solutions int     `json:"solutions"`
	Bounds    int     `json:"bounds"`
}

func newEngines(stats []newel.EngineStats) []Engine {
	engines := make([]Engine, len(stats))
	for k, e := range stats {
		engines[k] = Engine{e.Name, e.Time.Round(time.Microsecond).Seconds(), e.Work, e.Solutions, e.Bounds}
	}
	return engines
}

// EngineTable shows the work in billions of units, each of which takes about a second.
func EngineTable(stats []newel.EngineStats) Table {
	table := Table{Header: []string{"engine", "seconds", "work", "better solutions", "better bounds"}, Labels: 1}
	for _, e := range stats {
		seconds, work := fmt.Sprintf("%.2f", e.Time.Seconds()), fmt.Sprintf("%.2f", float64(e.Work)/1e9)
		table.Rows = append(table.Rows, []string{e.Name, seconds, work, strconv.Itoa(e.Solutions), strconv.Itoa(e.Bounds)})
	}
	return table
}

// share is one stretch of the bar of a solve's time.
type share struct {
	name    string
	seconds float64
}

// shares parts the time of a solve by engine, or by phase if one engine had all of it.
// Where engines ran side by side, the shares add up to more than the solve has taken.
func (h *History) shares() []share {
	s := h.Spent
	shares := []share{{"preparation", s.Detection.Seconds()}}
	if len(h.Engines) == 1 {
		shares = append(shares,
			share{"first solution", s.FirstSolution.Seconds()}, share{"LPs", s.LPs.Seconds()}, share{"pricing", s.Pricing.Seconds()},
			share{"cuts", s.Cuts.Seconds()}, share{"search", s.Search.Seconds()})
	} else {
		for _, e := range h.Engines {
			shares = append(shares, share{e.Name, e.Time.Seconds()})
		}
	}
	return append(shares, share{"other", max(h.Seconds-total(shares), 0)})
}

func total(shares []share) (seconds float64) {
	for _, s := range shares {
		seconds += s.seconds
	}
	return seconds
}

func drawTime(out io.Writer, histories []*History) error {
	const leastPercent = 0.05 // that can be seen
	p := newPlot("", "percent of the method's time", "")
	var names []string
	layers := map[string]*boxes{}
	var ticks plot.ConstantTicks
	for k, h := range histories {
		y, left, shares := float64(len(histories)-1-k), 0.0, h.shares()
		ticks = append(ticks, plot.Tick{Value: y, Label: h.Method + ", " + strconv.FormatFloat(h.Seconds, 'f', 2, 64) + " s"})
		for _, s := range shares {
			right := left + 100*s.seconds/max(total(shares), 1e-9)
			if right-left > leastPercent {
				if !slices.Contains(names, s.name) {
					layers[s.name], names = &boxes{ink: shareInk(len(names))}, append(names, s.name)
				}
				layers[s.name].list = append(layers[s.name].list, box{left, y - 0.35, right, y + 0.35})
			}
			left = right
		}
	}
	for _, name := range names {
		p.Add(layers[name])
		p.Legend.Add(name, layers[name])
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 100, -0.5, float64(len(histories))-0.5, ticks
	return render(out, "svg", vg.Length(max(70+26*len(histories), 120, 20*len(names))), p)
}

// shareInk goes through the inks again in a paler shade.
func shareInk(k int) color.NRGBA {
	ink := seriesInks[k%len(seriesInks)]
	ink.A /= uint8(1 + k/len(seriesInks))
	return ink
}
