// Bench measures Rowgate against its peers, on a Postgres of its own, and writes
// the results into bench/results. Run it with `make bench`.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
	"rowgate/bench/report"
)

// bench is one run.
type bench struct {
	options
	lab *fixture.Lab
	// scratch is a folder that goes when the run ends.
	scratch string
}

type section struct {
	name string
	run  func(*bench, context.Context, *report.Section) error
}

// All but the last run by default.
var sections = []section{
	{"sql", (*bench).sql},
	{"http", (*bench).http},
	{"writes", (*bench).writes},
	{"folders", (*bench).folders},
	{"lists", (*bench).lists},
	{"tables", (*bench).tables},
	{"api", (*bench).api},
	{"release", (*bench).release},
	{"release-tables", (*bench).releaseTables},
	{"openfga", (*bench).againstOpenFGA},
	{"live", (*bench).live},
	{"import", (*bench).importing},
	{"replicas", (*bench).replicas},
	{"memory", (*bench).memory},
	{"large", (*bench).large},
}

func main() {
	log.SetFlags(log.Ltime)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx)
	if stop(); err != nil {
		log.Fatalln("bench:", err)
	}
}

func run(ctx context.Context) (err error) {
	b := &bench{}
	if b.options, err = parseOptions(); err != nil {
		return err
	}
	chosen, err := choose(flag.Args())
	if err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "rowgate-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if b.lab, err = fixture.OpenLab(ctx, b.dataDir, b.sharedBuffers); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.lab.Close()) }()
	b.lab.KeepStale = b.keepStale

	// One section's failure does not cost the others their results.
	for _, each := range chosen {
		if failure := b.runSection(ctx, each); failure != nil {
			log.Printf("%s failed", each.name)
			err = errors.Join(err, fmt.Errorf("%s: %w", each.name, failure))
		}
		if ctx.Err() != nil {
			break
		}
	}
	return err
}

func choose(names []string) ([]section, error) {
	if len(names) == 0 {
		return sections[:len(sections)-1], nil
	}
	var chosen []section
	for _, name := range names {
		i := slices.IndexFunc(sections, func(s section) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no section %q: give flags first, then any of %s", name, sectionNames())
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}

func sectionNames() string {
	var names []string
	for _, each := range sections {
		names = append(names, each.name)
	}
	return strings.Join(names, ", ")
}

func (b *bench) runSection(ctx context.Context, each section) error {
	started, out := time.Now(), &report.Section{Name: each.name}
	log.Printf("%s begins", each.name)
	if err := each.run(b, ctx, out); err != nil {
		return err
	}
	log.Printf("%s took %.0f s", each.name, time.Since(started).Seconds())
	return b.publish(ctx, out)
}

// publish ends a section with where it was measured, prints it, and writes it out.
func (b *bench) publish(ctx context.Context, out *report.Section) error {
	var postgres string
	if err := fixture.With(ctx, b.lab.OwnerURL("postgres"), func(conn *pgx.Conn) error {
		postgres, _, _ = strings.Cut(conn.PgConn().ParameterStatus("server_version"), " ")
		return nil
	}); err != nil {
		return err
	}
	out.Say("<sub>Measured on %s: %s; Postgres %s with `shared_buffers` %s; %s.</sub>",
		time.Now().Format(time.DateOnly), program.Hardware(), postgres, b.sharedBuffers, runtime.Version())
	if b.print {
		fmt.Print(out.Markdown())
	}
	if b.out != "" {
		if err := out.Write(b.out); err != nil {
			return err
		}
	}
	if b.docs == "" {
		return nil
	}
	return out.WriteCharts(b.docs)
}
