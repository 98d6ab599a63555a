package report

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAVerdictFollowsTheUnroundedRatio(t *testing.T) {
	assert.Equal(t, "3.00× met", AtMost(3).Judge(3))
	assert.Equal(t, "3.00× **missed**", AtMost(3).Judge(3.001))
	assert.Equal(t, "1,200× met", AtLeast(100).Judge(1200))
	assert.Equal(t, "99.0× **missed**", AtLeast(100).Judge(99))
	assert.Equal(t, "n/a", AtMost(3).Judge(math.NaN()))
}

func TestASectionReplacesOnlyItself(t *testing.T) {
	dir := t.TempDir()
	page := filepath.Join(dir, "performance.md")
	const other = "<!-- bench:sql -->kept<!-- /bench:sql -->\n"
	require.NoError(t, os.WriteFile(page, []byte(other+"<!-- bench:http -->old<!-- /bench:http -->end"), 0o600))

	section := &Section{Name: "http"}
	section.Chart(Chart{Name: "rates", Title: "a < b", Groups: []string{"count"}, Series: []Series{{Name: "x & y", Values: []float64{7}}}})
	require.NoError(t, section.Write(dir))
	written, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Equal(t, other+"<!-- bench:http -->\n\n![a < b](images/rates.svg)\n\n<!-- /bench:http -->end", string(written))

	svg, err := os.ReadFile(filepath.Join(dir, "images", "rates.svg"))
	require.NoError(t, err)
	assert.NoError(t, xml.Unmarshal(svg, new(struct{})))
	assert.ErrorContains(t, (&Section{Name: "live"}).Write(dir), "lacks the markers")
}
