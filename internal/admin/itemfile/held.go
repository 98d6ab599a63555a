package itemfile

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
)

// heldRecords keeps rows for later. They go to disk, since they may be nearly the whole file.
type heldRecords struct {
	file    *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
	count   int
}

func (h *heldRecords) hold(row record) error {
	if h.file == nil {
		file, err := os.CreateTemp("", "rowgate-import-")
		if err != nil {
			return cannotHold(err)
		}
		h.file, h.buffer = file, bufio.NewWriter(file)
		h.encoder = gob.NewEncoder(h.buffer)
		// Without a name, the file goes with the process, however that ends.
		if err := os.Remove(file.Name()); err != nil {
			return cannotHold(err)
		}
	}
	h.count++
	return cannotHold(h.encoder.Encode(row))
}

// release passes on the rows that are held, if any.
func (h *heldRecords) release(emit func(record) error) error {
	if h.file == nil {
		return nil
	}
	defer h.close()
	flushErr := h.buffer.Flush()
	if _, err := h.file.Seek(0, io.SeekStart); err != nil || flushErr != nil {
		return cannotHold(errors.Join(flushErr, err))
	}
	decoder := gob.NewDecoder(h.file)
	for range h.count {
		var row record
		if err := decoder.Decode(&row); err != nil {
			return cannotHold(err)
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func (h *heldRecords) close() {
	if h.file != nil {
		_ = h.file.Close()
	}
	*h = heldRecords{}
}

func cannotHold(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep rows until a later date settles the order of day and month (%w): pass --date-order, or set TMPDIR", err)
}
