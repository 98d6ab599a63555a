// Package report turns measurements into Markdown tables and SVG charts.
package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Section is the generated part of the page between one pair of markers.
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

// Write replaces the section in performance.md under dir, and writes its charts beside it.
func (s *Section) Write(dir string) error {
	path := filepath.Join(dir, "performance.md")
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	opening, closing := "<!-- bench:"+s.Name+" -->", "<!-- /bench:"+s.Name+" -->"
	before, rest, _ := strings.Cut(string(page), opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return fmt.Errorf("%s lacks the markers %s and %s", path, opening, closing)
	}

	images := filepath.Join(dir, "images")
	if err := os.MkdirAll(images, 0o755); err != nil {
		return err
	}
	for _, chart := range s.charts {
		if err := os.WriteFile(filepath.Join(images, chart.Name+".svg"), []byte(chart.SVG()), 0o644); err != nil {
			return err
		}
	}
	return os.WriteFile(path, []byte(before+opening+"\n\n"+s.Markdown()+closing+after), 0o644)
}
