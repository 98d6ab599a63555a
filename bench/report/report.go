// Package report turns measurements into Markdown tables and SVG charts.
package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Section is the results of one part of the benchmark.
type Section struct {
	Name   string
	text   strings.Builder
	charts []Chart
}

// Say adds a paragraph.
func (s *Section) Say(format string, args ...any) { fmt.Fprintf(&s.text, format+"\n\n", args...) }

// Table adds a table whose first row is its header. All but the first column align right.
func (s *Section) Table(rows [][]string) {
	for i, row := range rows {
		s.text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			s.text.WriteString("|---|" + strings.Repeat("--:|", len(row)-1) + "\n")
		}
	}
	s.text.WriteString("\n")
}

// Chart adds a chart.
func (s *Section) Chart(chart Chart) {
	s.charts = append(s.charts, chart)
	s.Say("![%s](images/%s.svg)", chart.Title, chart.Name)
}

// Markdown returns the section's text.
func (s *Section) Markdown() string { return s.text.String() }

// Write puts the section in a file of its own under dir, with its charts.
func (s *Section) Write(dir string) error {
	if err := s.WriteCharts(dir); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, s.Name+".md"), []byte("# "+s.Name+"\n\n"+s.Markdown()), 0o644)
}

// WriteCharts puts the section's charts in the folder images under dir.
func (s *Section) WriteCharts(dir string) error {
	images := filepath.Join(dir, "images")
	if err := os.MkdirAll(images, 0o755); err != nil {
		return err
	}
	for _, chart := range s.charts {
		if err := os.WriteFile(filepath.Join(images, chart.Name+".svg"), []byte(chart.SVG()), 0o644); err != nil {
			return err
		}
	}
	return nil
}
