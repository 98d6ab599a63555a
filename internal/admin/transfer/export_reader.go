package transfer

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"

	"rowgate/internal/admin/itemfile"
)

// maxExportLineBytes has room for an item with two million grants.
const maxExportLineBytes = 256 << 20

// exportHeader returns the header, if the file is an export.
func exportHeader(text *itemfile.Text) (h header, found bool) {
	line, err := text.Peek(0)
	return h, err == nil && json.Unmarshal([]byte(line.Text), &h) == nil && h.Format == formatName
}

// exportReader reads an export's records, and checks them against its trailer.
type exportReader struct {
	text     *itemfile.Text
	version  int
	checksum hash.Hash
	counts   Counts
	// current is the record that is next to load. Its End is set once the file has proved whole.
	current record
	line    int
	failure error
	rules   shareRules
	// broken is the first record that breaks a rule.
	broken *brokenRuleError
}

func newExportReader(text *itemfile.Text, h header) (*exportReader, error) {
	if h.Version > formatVersion {
		return nil, fmt.Errorf("the export's format has version %d, newer than this gateway's %d: use a newer gateway", h.Version, formatVersion)
	} else if h.Version < 1 {
		return nil, altered("its header has no version")
	}
	text.MaxLineBytes = maxExportLineBytes
	r := &exportReader{text: text, version: h.Version, checksum: sha256.New(), rules: newShareRules()}
	line, err := text.Next()
	if err != nil {
		return nil, err
	}
	r.digest(line)
	return r, r.advance()
}

// digest leaves the line's own end out, so that a copy with other line ends still loads.
func (r *exportReader) digest(line itemfile.Line) {
	r.line = line.Number
	r.checksum.Write([]byte(line.Text + "\n"))
}

// advance moves to the next record.
func (r *exportReader) advance() error {
	if r.failure == nil {
		r.current, r.failure = r.read()
	}
	return r.failure
}

func (r *exportReader) read() (record, error) {
	line, err := r.text.Next()
	if errors.Is(err, io.EOF) {
		return record{}, cutOff(r.line)
	} else if place, ok := errors.AsType[*itemfile.Error](err); ok {
		return record{}, fmt.Errorf("the export is cut off or damaged at line %d: export again", place.Line)
	} else if err != nil {
		return record{}, err
	}

	var next record
	decoder := json.NewDecoder(strings.NewReader(line.Text))
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(&next); {
	case err != nil && line.End == "":
		return record{}, cutOff(line.Number)
	case err != nil:
		return record{}, altered("line %d cannot be read (%v)", line.Number, err)
	case next.End != nil:
		return next, r.verify(*next.End)
	}
	r.digest(line)
	r.counts.add(next)
	if problem := r.rules.problem(next, line.Number); problem != "" && r.broken == nil {
		r.broken = &brokenRuleError{line.Number, problem}
	}
	return next, nil
}

func (r *exportReader) verify(end trailer) error {
	if end.Counts != r.counts {
		return altered("it holds %+v, but its trailer counts %+v", r.counts, end.Counts)
	}
	if end.SHA256 != hex.EncodeToString(r.checksum.Sum(nil)) {
		return altered("its checksum does not match")
	}
	for {
		switch line, err := r.text.Next(); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case strings.TrimSpace(line.Text) != "":
			return altered("line %d follows its trailer", line.Number)
		}
	}
}

// blame reads to the end after a failed load: damage to the file is the better explanation.
func (r *exportReader) blame(err error) error {
	for r.failure == nil && r.current.End == nil {
		_ = r.advance()
	}
	if broken, ok := errors.AsType[*brokenRuleError](err); ok && r.broken == nil {
		r.broken = broken
	}
	switch {
	case r.failure != nil && r.broken != nil:
		return fmt.Errorf("%w; in line %d, %s", r.failure, r.broken.line, r.broken.problem)
	case r.failure != nil:
		return r.failure
	case r.broken != nil:
		return r.broken
	}
	return err
}

func cutOff(line int) error {
	return fmt.Errorf("the export is cut off at line %d, before its trailer: export or copy it again", line)
}

func altered(format string, args ...any) error {
	return fmt.Errorf("the export was altered, as %s: use an unchanged copy", fmt.Sprintf(format, args...))
}
