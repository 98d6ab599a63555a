package main

import (
	"errors"
	"flag"
	"fmt"
	"time"

	"rowgate/bench/fixture"
	"rowgate/internal/admin/seed"
)

// scale is how big a run is.
type scale struct {
	small, big, largest fixture.World
	sharedBuffers       string
	// budget bounds the repetitions of one timed operation; with none, it runs once.
	budget time.Duration
	// A load runs for window, in each of rounds, after one window of warming up.
	window time.Duration
	rounds int

	batch, wideShares, subscribers, liveWrites, importRows, crowd int
	// shrink divides the sizes of the data sets with folders.
	shrink int
}

func world(users, itemsPerUser int) fixture.World {
	return fixture.World{Dataset: seed.Dataset{Users: users, ItemsPerUser: itemsPerUser, ShareRate: seed.ArticleShareRate}}
}

var (
	standardScale = scale{
		small: world(100, 1000), big: world(1000, 1000), sharedBuffers: "6GB",
		budget: 300 * time.Millisecond, window: 2 * time.Second, rounds: 3,
		batch: 1000, wideShares: 10_000, subscribers: 5000, liveWrites: 50, importRows: 20_000, crowd: 200, shrink: 1,
	}
	quickScale = scale{
		small: world(20, 30), big: world(30, 100), sharedBuffers: "128MB",
		budget: 0, window: 20 * time.Millisecond, rounds: 1,
		batch: 20, wideShares: 100, subscribers: 30, liveWrites: 5, importRows: 100, crowd: 2, shrink: 100,
	}
)

type options struct {
	scale
	gateway, postgraphile, dataDir string
	released, openFGA, out, docs   string
	print, keepStale, noExpiry     bool
}

func parseOptions() (options, error) {
	var o options
	quick := flag.Bool("quick", false, "tiny sizes, to check that every contender answers rightly; writes and prints no figures")
	flag.StringVar(&o.gateway, "gateway", "bin/gateway", "the gateway `binary`")
	flag.StringVar(&o.released, "released", "", "the released gateway's `binary`")
	flag.StringVar(&o.openFGA, "openfga", "", "OpenFGA's `binary`; if it is missing, its rows are left out")
	flag.StringVar(&o.postgraphile, "postgraphile", "bench/postgraphile", "the `folder` where PostGraphile is installed")
	flag.StringVar(&o.dataDir, "data-dir", "", "`folder` that keeps the built databases for the next run")
	flag.BoolVar(&o.keepStale, "keep-stale", false, "reuse kept databases even though the migrations have changed; leaves the manual's charts alone")
	flag.BoolVar(&o.noExpiry, "no-expiry", false, "leave expiring shares out of the sql section")
	flag.StringVar(&o.docs, "docs", "docs", "`folder` of the manual, whose charts are redrawn; empty leaves them alone")
	flag.StringVar(&o.out, "out", "bench/results", "`folder` for the tables, a file for each section; empty only prints them")
	sharedBuffers := flag.String("shared-buffers", "", "Postgres's shared_buffers (default "+standardScale.sharedBuffers+")")
	users := flag.Int("users", 0, "users, of 1000 items each, in the release section and at the sql section's larger size; its smaller has a tenth (default 1000)")
	shrink := flag.Int("shrink", 0, "make the data sets with folders this many `times` smaller, from 1 to 100 (default 1)")
	largeItems := flag.Int("large-items", 10_000_000, "items in the large section")
	flag.BoolVar(&o.print, "print", true, "print the tables")
	flag.Usage = func() {
		fmt.Fprintf(flag.CommandLine.Output(), "Usage: bench [flags] [section...]\nSections: %s. The last runs only when named.\n", sectionNames())
		flag.PrintDefaults()
	}
	flag.Parse()

	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	if o.scale = standardScale; *quick {
		o.scale, o.print = quickScale, o.print && given["print"]
	}
	if (*quick || o.keepStale) && !given["docs"] {
		o.docs = ""
	}
	if *quick && !given["out"] {
		o.out = ""
	}
	if given["shared-buffers"] {
		o.sharedBuffers = *sharedBuffers
	}
	if given["users"] {
		if *users < 200 {
			return o, errors.New("--users must be at least 200")
		}
		o.small, o.big = world(*users/10, 1000), world(*users, 1000)
	}
	if given["shrink"] {
		if o.shrink = *shrink; o.shrink < 1 || o.shrink > quickScale.shrink {
			return o, fmt.Errorf("--shrink must be from 1 to %d", quickScale.shrink)
		}
	}
	if *largeItems < largeUsers {
		return o, fmt.Errorf("--large-items must be at least %d", largeUsers)
	}
	o.largest = largeWorld(*largeItems)
	return o, nil
}
