package report

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/number"
)

// Chart compares series within groups: as bars, or as dots on a logarithmic axis.
type Chart struct {
	// Name is the file's, without its extension.
	Name, Title string
	Groups      []string
	Series      []Series
	Logarithmic bool
}

// Series has one value, above zero, for each group.
type Series struct {
	Name, Color string
	Values      []float64
	// Labels, if set, are shown in place of the values.
	Labels []string
}

// Colors that stay apart for colour-blind readers: shades of blue for Rowgate, of orange for its peers.
var (
	Ours   = []string{"#08306b", "#2b7bba", "#89bedc"}
	Theirs = []string{"#8c2d04", "#e6670f", "#fdb27a"}
)

// Neutral is the color of a limit.
const Neutral = "#9aa0a6"

const (
	chartWidth, margin   = 760.0, 16.0
	plotLeft, plotRight  = 172.0, 700.0
	lineHeight, groupGap = 13.0, 14.0
	legendColumns        = 3
)

type canvas struct{ strings.Builder }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.add(`<text x="%.1f" y="%.1f" dy="0.35em" %s>%s</text>`, x, y, attributes, html.EscapeString(text))
}

// SVG draws the chart on white, so that it reads on a dark page too.
func (c Chart) SVG() string {
	top := 56 + 18*math.Ceil(float64(len(c.Series))/legendColumns)
	groupHeight := lineHeight*float64(len(c.Series)) + groupGap
	bottom := top + groupHeight*float64(len(c.Groups))

	var svg canvas
	svg.add(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" `+
		`font-family="system-ui, sans-serif" font-size="12" fill="#24292f" role="img">`, chartWidth, bottom+32)
	svg.add(`<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>`, html.EscapeString(c.Title))
	svg.text(margin, 22, `font-size="15" font-weight="600"`, c.Title)
	for i, series := range c.Series {
		x, y := margin+float64(i%legendColumns)*240, 50+float64(i/legendColumns)*18
		svg.add(`<circle cx="%g" cy="%g" r="5" fill="%s"/>`, x+5, y, series.Color)
		svg.text(x+16, y, "", series.Name)
	}
	for i, group := range c.Groups {
		y := top + groupHeight*float64(i)
		if i%2 == 0 {
			svg.add(`<rect x="%g" y="%g" width="%g" height="%g" fill="#f6f8fa"/>`, margin, y, chartWidth-2*margin, groupHeight)
		}
		svg.text(plotLeft-12, y+groupHeight/2, `text-anchor="end"`, group)
	}

	position, ticks := c.axis()
	for _, tick := range ticks {
		svg.add(`<path d="M%.1f %gV%g" stroke="#d8dee4"/>`, position(tick), top, bottom)
		svg.text(position(tick), bottom+14, `text-anchor="middle" fill="#57606a"`, english.Sprint(number.Decimal(tick)))
	}
	for i, series := range c.Series {
		for group, value := range series.Values {
			x, y := position(value), top+groupHeight*float64(group)+groupGap/2+lineHeight*(float64(i)+0.5)
			if c.Logarithmic {
				svg.add(`<circle cx="%.1f" cy="%g" r="4.5" fill="%s"/>`, x, y, series.Color)
			} else {
				svg.add(`<rect x="%g" y="%g" width="%.1f" height="11" fill="%s"/>`, plotLeft, y-5.5, x-plotLeft, series.Color)
			}
			label := Number(value)
			if series.Labels != nil {
				label = series.Labels[group]
			}
			svg.text(x+8, y, `font-size="10"`, label)
		}
	}
	svg.add(`</svg>`)
	return svg.String()
}

// axis returns where a value lies, and the round values to mark.
func (c Chart) axis() (position func(float64) float64, ticks []float64) {
	var values []float64
	for _, series := range c.Series {
		values = append(values, series.Values...)
	}
	most := slices.Max(values)
	if !c.Logarithmic {
		step := math.Pow(10, math.Floor(math.Log10(most)))
		if most/step < 3 {
			step /= 2
		}
		for tick := 0.0; tick <= most; tick += step {
			ticks = append(ticks, tick)
		}
		return func(value float64) float64 { return plotLeft + (plotRight-plotLeft)*value/most }, ticks
	}
	low := math.Floor(math.Log10(slices.Min(values)))
	high := max(math.Log10(most), low+1)
	for power := low; power <= high; power++ {
		ticks = append(ticks, math.Pow(10, power))
	}
	return func(value float64) float64 { return plotLeft + (plotRight-plotLeft)*(math.Log10(value)-low)/(high-low) }, ticks
}
