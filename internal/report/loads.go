package report

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/jobs/plan"
)

// chosenJobs lists the first of them.
func chosenJobs(p *plan.Plan, x []float64) section {
	chosen, table := p.Chosen(x), &Table{Header: []string{"job", "start", "end", "profit"}, Labels: 3}
	for _, choice := range chosen[:min(len(chosen), mostRows)] {
		job := &p.Jobs[choice.Job]
		name := fmt.Sprintf("%.*s", longestName, cmp.Or(job.Name, p.JobLabel(choice.Job)))
		table.Rows = append(table.Rows, []string{name, p.Time(choice.Start).Label, p.Time(choice.End).Label, text.Format(job.Profit)})
	}
	return section{Title: "The chosen jobs", Note: listNote(fmt.Sprintf("%d of %d", len(chosen), len(p.Jobs)), len(chosen), "--plan"), Table: table}
}

// load is the use of one resource by the chosen jobs.
type load struct {
	plan     *plan.Plan
	resource int
	chosen   []plan.Choice // those that use it, the earliest first
	times    []int64       // at which one of them starts or ends
}

func loadCharts(p *plan.Plan, x []float64) (charts []chart) {
	chosen := p.Chosen(x)
	slices.SortStableFunc(chosen, func(a, b plan.Choice) int { return cmp.Compare(a.Start, b.Start) })
	// The resources share one axis.
	var times []int64
	for _, choice := range chosen {
		times = append(times, choice.Start, choice.End)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	for r := 0; r < len(p.Resources) && len(times) > 1; r++ {
		l := &load{plan: p, resource: r, times: times}
		l.chosen = slices.DeleteFunc(slices.Clone(chosen), func(c plan.Choice) bool { return c.Start == c.End || p.Jobs[c.Job].Amounts[r] == 0 })
		charts = append(charts, l.charts()...)
	}
	return charts
}

// at returns a time's place on the axis.
func (l *load) at(time int64) float64 {
	if l.plan.Timeline == nil {
		return float64(uint64(time - l.times[0])) // exact even if the difference overflows
	}
	return l.plan.Time(time).Position - l.plan.Time(l.times[0]).Position
}

// charts stacks the jobs over a stretch of time, the oldest lowest. The stretch is short enough
// for single jobs to show. If it is not all, a second chart has the whole horizon.
func (l *load) charts() []chart {
	const mostJobs, mostBoxes = 150, 6000
	times, last := l.times, l.times[len(l.times)-1]
	layers, drawn, end := make([]boxes, len(seriesInks)-1), 0, last
	loads := make([]float64, len(times))
	for n, choice := range l.chosen {
		if (n == mostJobs || drawn > mostBoxes) && choice.Start < end && choice.Start > times[0] {
			end = choice.Start
		}
		layer, previous, amount := &layers[n%len(layers)], math.NaN(), l.plan.Jobs[choice.Job].Amounts[l.resource]
		for k, _ := slices.BinarySearch(times, choice.Start); times[k] < choice.End; k++ {
			if times[k] < end && drawn < 2*mostBoxes {
				if loads[k] != previous {
					layer.list = append(layer.list, box{left: l.at(times[k]), bottom: loads[k], top: loads[k] + amount})
					drawn++
				}
				layer.list[len(layer.list)-1].right, previous = l.at(times[k+1]), loads[k]
			}
			loads[k] += amount
		}
	}
	name := l.plan.Resources[l.resource].Name
	detail := l.axes(name+": each chosen job", end)
	for k := range layers {
		layers[k].ink = seriesInks[k]
		detail.Add(&layers[k])
	}
	l.addCapacity(detail, end)
	charts := []chart{func(out io.Writer) error { return render(out, "svg", 240, detail) }}
	if end < last {
		detail.Title.Text += ", at the start"
		whole := l.axes(name+": the whole horizon", last)
		l.addOverview(whole, loads)
		l.addCapacity(whole, last)
		charts = append(charts, func(out io.Writer) error { return render(out, "svg", 200, whole) })
	}
	return charts
}

func (l *load) axes(title string, end int64) *plot.Plot {
	const marks = 5
	p, length := newPlot(title, "", "load"), l.at(end)
	var ticks plot.ConstantTicks
	for _, time := range l.times {
		at := l.at(time)
		if at >= float64(len(ticks))*length/marks && at <= length && (len(ticks) == 0 || at-ticks[len(ticks)-1].Value > 0.75*length/marks) {
			ticks = append(ticks, plot.Tick{Value: at, Label: l.plan.Time(time).Label})
		}
	}
	p.X.Min, p.X.Max, p.X.Tick.Marker = 0, length, ticks
	return p
}

func (l *load) addCapacity(p *plot.Plot, end int64) {
	var points plotter.XYs
	for _, step := range l.plan.Resources[l.resource].Steps {
		if step.From <= l.times[0] {
			points = plotter.XYs{{Y: step.Capacity}}
		} else if step.From < end {
			points = append(points, plotter.XY{X: l.at(step.From), Y: step.Capacity})
		}
	}
	line := stepLine(append(points, plotter.XY{X: l.at(end), Y: points[len(points)-1].Y}), color.Black, 4, 2)
	p.Add(line)
	p.Legend.Add("capacity", line)
	p.Y.Min, p.Y.Max = 0, max(1.05*p.Y.Max, 1e-9)
}

// addOverview adds the greatest and the mean load in each of some equal stretches.
func (l *load) addOverview(p *plot.Plot, loads []float64) {
	const stretches = 300
	width := p.X.Max / stretches
	peak, mean := &boxes{ink: skyBlue}, &boxes{ink: blue}
	for s := range stretches {
		stretch := box{left: float64(s) * width, right: float64(s+1) * width}
		peak.list, mean.list = append(peak.list, stretch), append(mean.list, stretch)
	}
	for k, load := range loads[:len(l.times)-1] {
		from, to := l.at(l.times[k]), l.at(l.times[k+1])
		for s := int(from / width); s < stretches && peak.list[s].left < to; s++ {
			peak.list[s].top = max(peak.list[s].top, load)
			mean.list[s].top += load * (min(to, mean.list[s].right) - max(from, mean.list[s].left)) / width
		}
	}
	p.Add(peak, mean)
	p.Legend.Add("greatest load", peak)
	p.Legend.Add("mean load", mean)
}
