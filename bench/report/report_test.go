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

func TestASectionIsWrittenWithItsCharts(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "results")
	section := &Section{Name: "http"}
	section.Chart(Chart{Name: "rates", Title: "a < b", Groups: []string{"count"}, Series: []Series{{Name: "x & y", Values: []float64{7}}}})
	require.NoError(t, section.Write(dir))
	written, err := os.ReadFile(filepath.Join(dir, "http.md"))
	require.NoError(t, err)
	assert.Equal(t, "# http\n\n![a < b](images/rates.svg)\n\n", string(written))

	svg, err := os.ReadFile(filepath.Join(dir, "images", "rates.svg"))
	require.NoError(t, err)
	assert.NoError(t, xml.Unmarshal(svg, new(struct{})))
}
