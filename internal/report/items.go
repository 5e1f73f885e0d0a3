package report

import (
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/newel-solver/newel/internal/tkp"
)

// itemCharts stacks the chosen items over a stretch of time, the oldest lowest.
// The stretch is short enough for single items to show.
func itemCharts(in *tkp.Instance, x []float64, label func(time int64) string) []chart {
	const mostItems, mostBoxes = 150, 6000
	var chosen []tkp.Item
	var times []int64
	for i, item := range in.Items {
		if x[i] > 0.5 && item.Start < item.End {
			chosen, times = append(chosen, item), append(times, item.Start, item.End)
		}
	}
	if len(chosen) == 0 {
		return nil
	}
	slices.SortStableFunc(chosen, func(a, b tkp.Item) int { return cmp.Compare(a.Start, b.Start) })
	slices.Sort(times)
	times = slices.Compact(times)
	origin := times[0]
	at := func(time int64) float64 { return float64(uint64(time - origin)) } // exact even if the difference overflows

	layers, drawn, end := make([]boxes, len(seriesInks)-1), 0, times[len(times)-1]
	loads := make([]float64, len(times))
	for n, item := range chosen {
		if (n == mostItems || drawn > mostBoxes) && item.Start < end && item.Start > origin {
			end = item.Start
		}
		layer, previous := &layers[n%len(layers)], math.NaN()
		for k, _ := slices.BinarySearch(times, item.Start); times[k] < item.End; k++ {
			if times[k] < end && drawn < 2*mostBoxes {
				if loads[k] != previous {
					layer.list, drawn = append(layer.list, box{left: at(times[k]), bottom: loads[k], top: loads[k] + item.Weight}), drawn+1
				}
				layer.list[len(layer.list)-1].right, previous = at(times[k+1]), loads[k]
			}
			loads[k] += item.Weight
		}
	}
	detail := timeLine("Each chosen item", in.Capacity, at(end), times, at, label)
	for k := range layers {
		layers[k].ink = seriesInks[k]
		detail.Add(&layers[k])
	}
	charts := []chart{func(out io.Writer) error { return render(out, "svg", 260, detail) }}
	if last := times[len(times)-1]; end < last {
		detail.Title.Text += ", at the start"
		whole := overview(timeLine("The whole horizon", in.Capacity, at(last), times, at, label), times, loads, at)
		charts = append(charts, func(out io.Writer) error { return render(out, "svg", 200, whole) })
	}
	return charts
}

func timeLine(title string, capacity, length float64, times []int64, at func(int64) float64, label func(int64) string) *plot.Plot {
	const marks = 5
	p, line := newPlot(title, "time", "load"), stepLine(plotter.XYs{{X: 0, Y: capacity}, {X: length, Y: capacity}}, color.Black, 4, 2)
	p.Add(line)
	p.Legend.Add("capacity", line)
	var ticks plot.ConstantTicks
	for _, time := range times {
		if at(time) >= float64(len(ticks))*length/marks && at(time) <= length && (len(ticks) == 0 || at(time)-ticks[len(ticks)-1].Value > length/marks/2) {
			ticks = append(ticks, plot.Tick{Value: at(time), Label: label(time)})
		}
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.X.Tick.Marker = 0, length, 0, max(1.05*capacity, 1e-9), ticks
	return p
}

// overview adds the greatest and the mean load in each of some equal stretches.
func overview(p *plot.Plot, times []int64, loads []float64, at func(int64) float64) *plot.Plot {
	const stretches = 300
	width := p.X.Max / stretches
	peak, mean := &boxes{ink: skyBlue}, &boxes{ink: blue}
	for s := range stretches {
		stretch := box{left: float64(s) * width, right: float64(s+1) * width}
		peak.list, mean.list = append(peak.list, stretch), append(mean.list, stretch)
	}
	for k, load := range loads[:len(times)-1] {
		from, to := at(times[k]), at(times[k+1])
		for s := int(from / width); s < stretches && peak.list[s].left < to; s++ {
			peak.list[s].top = max(peak.list[s].top, load)
			mean.list[s].top += load * (min(to, mean.list[s].right) - max(from, mean.list[s].left)) / width
		}
	}
	p.Add(peak, mean)
	p.Legend.Add("greatest load", peak)
	p.Legend.Add("mean load", mean)
	return p
}
