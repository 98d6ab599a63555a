package transfer

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
)

// heldItem is an item that waits for its parent.
type heldItem struct {
	Item *item
	// Parent is as the file names it.
	Parent string
}

// extent is where an item lies in a spool.
type extent struct{ offset, size int64 }

// spool keeps items on disk, to be read back in any order. The zero value is empty.
type spool struct {
	file   *os.File
	buffer *bufio.Writer
	size   int64
}

func (s *spool) write(held heldItem) (extent, error) {
	if s.file == nil {
		file, err := os.CreateTemp("", "rowgate-import-")
		if err != nil {
			return extent{}, cannotSpool(err)
		}
		s.file, s.buffer = file, bufio.NewWriterSize(file, 64<<10)
		// Without a name, the file goes with the process, however that ends.
		if err := os.Remove(file.Name()); err != nil {
			return extent{}, cannotSpool(err)
		}
	}
	encoded, err := json.Marshal(held)
	if err != nil {
		return extent{}, err
	}
	at := extent{s.size, int64(len(encoded))}
	s.size += at.size
	_, err = s.buffer.Write(encoded)
	return at, cannotSpool(err)
}

func (s *spool) read(at extent) (held heldItem, err error) {
	if err := s.buffer.Flush(); err != nil {
		return held, cannotSpool(err)
	}
	encoded := make([]byte, at.size)
	if _, err := s.file.ReadAt(encoded, at.offset); err != nil {
		return held, cannotSpool(err)
	}
	return held, json.Unmarshal(encoded, &held)
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close()
	}
}

func cannotSpool(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep items in a temporary file until their parents are loaded (%w): set TMPDIR to a folder with room", err)
}
