// Package transfer moves data in and out as an operator: it imports files,
// exports everything, and erases a user. Each is one transaction above the policies.
package transfer

import (
	"context"
	"io"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/operator"
)

// ImportOptions adjust an import. Of them, an export heeds only DryRun.
type ImportOptions struct {
	itemfile.Options
	// Encoding is "" to work it out from the file.
	Encoding string
	// DryRun loads everything and rolls it back.
	DryRun bool
}

// Imported says what an import did, or would have done.
type Imported struct {
	Counts
	// FromExport is set when the file was an export.
	FromExport bool
	// Nested counts the rows that name a parent.
	Nested int64
	// An export has no newcomers.
	NewUsers, NewGroups, NewInvitations Newcomers
	// Notes say what was assumed or left out.
	Notes []string
}

// Import loads a file of items or an export, whole or not at all.
func Import(ctx context.Context, conn *pgx.Conn, input io.Reader, options ImportOptions) (Imported, error) {
	tx, err := operator.Begin(ctx, conn, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return Imported{}, err
	}
	defer operator.RollBack(ctx, tx)
	imported, err := load(ctx, tx, input, options)
	if err != nil {
		return Imported{}, operator.Explain(ctx, err)
	}
	return imported, nil
}

func load(ctx context.Context, tx pgx.Tx, input io.Reader, options ImportOptions) (imported Imported, err error) {
	ctx, stopReading := context.WithCancel(ctx)
	defer stopReading()
	text, err := itemfile.NewText(interruptible(ctx, input), options.Encoding)
	if err != nil {
		return imported, err
	}
	header, isExport := exportHeader(text)
	l, err := newLoader(ctx, tx)
	if err != nil {
		return imported, err
	}

	if imported.FromExport = isExport; isExport {
		var reader *exportReader
		if reader, err = newExportReader(text, header); err == nil {
			err = l.restore(ctx, reader)
			imported.Notes = text.Notes()
		}
	} else if err = l.addItems(ctx, text, options.Options, &imported); err == nil {
		err = findNewcomers(ctx, tx, &imported)
	}
	if err != nil {
		return imported, err
	}
	imported.Counts = l.counts
	return imported, l.finish(ctx, options.DryRun)
}

// interruptible ends a read when the context does, though a pipe's writer stays silent.
func interruptible(ctx context.Context, input io.Reader) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, input)
		writer.CloseWithError(err)
	}()
	return reader
}
