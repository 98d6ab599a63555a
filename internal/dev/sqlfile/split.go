package sqlfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// statement is SQL without the comments before it, or one of psql's own commands.
type statement struct {
	text string
	line int
}

// splitter cuts a file into statements, where psql would.
type splitter struct {
	source *bufio.Reader
	// rest is what is left of the current line.
	rest string
	line int
}

func (s *splitter) readLine() (err error) {
	if s.rest, err = s.source.ReadString('\n'); s.rest != "" {
		s.line++
		return nil
	}
	return err
}

var (
	dollarQuote = regexp.MustCompile(`^\$(?:[\pL_][\pL\pN_]*)?\$`)
	word        = regexp.MustCompile(`^[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*`)
	// In these, BEGIN ATOMIC starts a body that has semicolons of its own.
	routine = regexp.MustCompile(`(?i)^create\s+(or\s+replace\s+)?(function|procedure)\b`)
)

// scan is how far one statement has been read.
type scan struct {
	text strings.Builder
	line int
	// closer ends the quote that is open, if any.
	closer                         string
	hasEscapes                     bool
	comments, parentheses, nesting int
}

// next returns io.EOF after the last statement.
func (s *splitter) next() (statement, error) {
	var sc scan
	for {
		if s.rest == "" {
			err := s.readLine()
			switch {
			case errors.Is(err, io.EOF) && (sc.closer != "" || sc.comments > 0):
				return statement{}, fmt.Errorf("%d: a quote or a comment is never closed", max(sc.line, 1))
			case errors.Is(err, io.EOF) && sc.text.Len() > 0:
				return statement{sc.text.String(), sc.line}, nil
			case err != nil:
				return statement{}, err
			}
		}
		if sc.text.Len() == 0 && sc.comments == 0 {
			if s.rest = strings.TrimLeft(s.rest, " \t\r\n\f;"); strings.HasPrefix(s.rest, `\`) {
				command := restOfLine(s.rest)
				s.rest = s.rest[len(command):]
				return statement{strings.TrimSpace(command), s.line}, nil
			} else if sc.line = s.line; s.rest == "" {
				continue
			}
		}

		length, isComment, ends := sc.step(s.rest)
		if !isComment || sc.text.Len() > 0 {
			sc.text.WriteString(s.rest[:length])
		}
		if s.rest = s.rest[length:]; ends {
			return statement{sc.text.String(), sc.line}, nil
		}
	}
}

// restOfLine stops at a carriage return too, as Postgres does.
func restOfLine(text string) string {
	line, _, _ := strings.Cut(text, "\r")
	return line
}

// step measures the next piece of a line.
func (sc *scan) step(rest string) (length int, isComment, ends bool) {
	switch {
	case sc.closer != "":
		return sc.stepInQuote(rest), false, false
	case strings.HasPrefix(rest, "/*"):
		sc.comments++
		return 2, true, false
	case sc.comments > 0 && strings.HasPrefix(rest, "*/"):
		sc.comments--
		return 2, true, false
	case sc.comments > 0:
		return 1, true, false
	case strings.HasPrefix(rest, "--"):
		return len(restOfLine(rest)), true, false
	case strings.HasPrefix(rest, "E'"), strings.HasPrefix(rest, "e'"):
		sc.closer, sc.hasEscapes = "'", true
		return 2, false, false
	}

	switch rest[0] {
	case '\'', '"':
		sc.closer, sc.hasEscapes = rest[:1], false
	case '$':
		sc.closer, sc.hasEscapes = dollarQuote.FindString(rest), false
		return max(len(sc.closer), 1), false, false
	case '(':
		sc.parentheses++
	case ')':
		sc.parentheses--
	case ';':
		return 1, false, sc.parentheses <= 0 && sc.nesting == 0
	default:
		if found := word.FindString(rest); found != "" {
			sc.noteWord(strings.ToLower(found))
			return len(found), false, false
		}
	}
	return 1, false, false
}

func (sc *scan) stepInQuote(rest string) int {
	for i := 0; i < len(rest); i++ {
		if sc.hasEscapes && (rest[i] == '\\' || strings.HasPrefix(rest[i:], "''")) {
			i++
		} else if closer := sc.closer; strings.HasPrefix(rest[i:], closer) {
			sc.closer = ""
			return i + len(closer)
		}
	}
	return len(rest)
}

func (sc *scan) noteWord(lower string) {
	switch {
	case sc.parentheses > 0:
	case lower == "begin" && routine.MatchString(sc.text.String()), lower == "case" && sc.nesting > 0:
		sc.nesting++
	case lower == "end" && sc.nesting > 0:
		sc.nesting--
	}
}

// copyData reads the lines after a COPY, up to the one that ends them.
type copyData struct {
	*splitter
	isDone bool
}

func (c *copyData) Read(into []byte) (filled int, err error) {
	for filled < len(into) && !c.isDone {
		if c.rest == "" {
			if err := c.readLine(); errors.Is(err, io.EOF) {
				return filled, errors.New(`the file ends before the \. that should end these rows: it may be cut short`)
			} else if err != nil {
				return filled, err
			}
			if c.isDone = strings.TrimRight(c.rest, "\r\n") == `\.`; c.isDone {
				c.rest = ""
			}
		}
		copied := copy(into[filled:], c.rest)
		c.rest, filled = c.rest[copied:], filled+copied
	}
	if filled == 0 {
		return 0, io.EOF
	}
	return filled, nil
}
