// Package differential runs random programs on each engine, in each mode of
// collection, and compares them with one another and with a naive evaluator.
//
//	go test ./tests/differential -programs 10000 -seed 5000
package differential

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

var (
	programs  = flag.Int("programs", 200, "how many random programs to run")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first program")
)

// outcome is what the oracle predicts of a top-level form.
type outcome struct{ output, result string }

// observation is all that the engines must agree on.
type observation struct {
	outcome
	report string
	counters
}

type counters struct {
	steps, tailCalls int64
	peakDepth        int
}

var configurations = []lispm.Config{
	{Engine: lispm.EngineEval},
	{Engine: lispm.EngineVM},
	{Engine: lispm.EngineNative, HotCalls: 1},
	{Engine: lispm.EngineNative, HotCalls: 3},
	{Engine: lispm.EngineNative, HotCalls: 2, EagerGC: true},
	{Engine: lispm.EngineNative, HotCalls: 1, Debug: true},
	{Engine: lispm.EngineEval, EagerGC: true},
	{Engine: lispm.EngineVM, EagerGC: true},
	{Engine: lispm.EngineEval, Debug: true},
	{Engine: lispm.EngineVM, Debug: true, EagerGC: true},
}

func describe(c lispm.Config) string {
	return fmt.Sprintf("%s (eager %t, debug %t, hot at %d)", c.Engine, c.EagerGC, c.Debug, c.HotCalls)
}

var (
	builtinPattern = regexp.MustCompile(`^(\S+): `)
)

// classify puts the cause of an error in the oracle's words.
func classify(e *lispm.Error) string {
	cause := strings.TrimPrefix(e.Error(), e.Position.String()+": ")
	switch {
	case strings.HasPrefix(cause, "unbound variable"):
		return "unbound " + e.Irritants[0].String()
	case strings.Contains(cause, "before its"):
		return "early " + e.Irritants[0].String()
	case strings.Contains(cause, "not a procedure"):
		return "not a procedure"
	case strings.Contains(cause, "wrong number of arguments"):
		return "arity"
	case builtinPattern.MatchString(cause):
		return builtinPattern.FindStringSubmatch(cause)[1]
	case len(e.Irritants) == 1:
		return e.Message + " " + e.Irritants[0].String()
	}
	return cause
}

// observe evaluates each form in turn, going on after an error as a REPL does.
// It stops at a limit, since the work done by then may differ.
func observe(t *testing.T, config lispm.Config, texts []string, collecting bool) (observations []observation) {
	var output strings.Builder
	config.Stdout, config.Limits = &output, lispm.Limits{Steps: 30_000}
	m, err := lispm.New(config)
	require.NoError(t, err)
	defer m.Close()
	line := 1
	for _, text := range texts {
		if output.Reset(); collecting {
			require.NoError(t, m.Collect())
		}
		v, err := m.EvalSource(context.Background(), lispm.Source{Name: "random.scm", Text: text, Line: line, Interactive: true})
		line += strings.Count(text, "\n") + 1
		var seen observation
		var raised *lispm.Error
		switch {
		case errors.As(err, new(*lispm.LimitError)):
			return observations
		case errors.As(err, &raised):
			seen.result, seen.report = "error: "+classify(raised), raised.Report()+fmt.Sprint(framePlaces(raised))
		default:
			require.NoError(t, err)
			seen.result = v.String()
		}
		stats := m.Stats()
		seen.outcome = outcome{respellDoubles(output.String()), respellDoubles(seen.result)}
		seen.counters = counters{stats.Steps, stats.TailCalls, stats.PeakDepth}
		observations = append(observations, seen)
	}
	return observations
}

func framePlaces(e *lispm.Error) (places []lispm.Position) {
	for _, frame := range e.Frames {
		places = append(places, frame.Position)
	}
	return places
}

// disagreement is a way in which a program fails. Shrinking keeps its topic.
type disagreement struct{ topic, detail string }

// check also returns how many forms the oracle vouched for.
func check(t *testing.T, forms []value) (found disagreement, predicted int) {
	var texts []string
	for _, form := range forms {
		texts = append(texts, layOut(form, ""))
	}
	reference := observe(t, configurations[0], texts, false)
	for _, seen := range reference {
		if strings.Contains(seen.report, "bad syntax") || strings.Contains(seen.report, "internal error") {
			return disagreement{seen.result, seen.report}, 0
		}
	}
	for _, config := range configurations[1:] {
		observations := observe(t, config, texts, false)
		if len(observations) != len(reference) {
			return disagreement{describe(config) + " meets a limit in another form", ""}, 0
		}
		for i, seen := range observations {
			if detail := fmt.Sprintf("form %d\n eval: %+v\nother: %+v", i+1, reference[i], seen); seen.outcome != reference[i].outcome {
				return disagreement{describe(config) + " has another outcome", detail}, 0
			} else if seen != reference[i] && (seen.counters != reference[i].counters || !agreeOnceCollected(t, config, texts[:i+1])) {
				return disagreement{describe(config) + " has another report or count", detail}, 0
			}
		}
	}
	for i, expected := range predict(forms[:len(reference)]) {
		if predicted++; !agrees(expected, reference[i].outcome) {
			return disagreement{"the oracle predicts " + gist(expected) + ", not " + gist(reference[i].outcome), fmt.Sprintf("form %d\noracle: %+v\n  eval: %+v", i+1, expected, reference[i])}, 0
		}
	}
	return disagreement{}, predicted
}

// agreeOnceCollected is for two reports that differ. An error in a builtin that was
// tail-called names the calls that are possible, and dead code adds to those.
func agreeOnceCollected(t *testing.T, config lispm.Config, texts []string) bool {
	return slices.Equal(observe(t, configurations[0], texts, true), observe(t, config, texts, true))
}

func gist(o outcome) string {
	if strings.HasPrefix(o.result, "error: ") {
		return o.result
	}
	return "a value"
}

// agrees allows for a builtin that reports an error under its other name.
func agrees(expected, actual outcome) bool {
	aliases := strings.NewReplacer("exact->inexact", "inexact", "truncate-", "", "floor-remainder", "modulo")
	return expected.output == actual.output && aliases.Replace(expected.result) == aliases.Replace(actual.result)
}

// stillFails takes a program that crashes the oracle as malformed: it checks no syntax.
func stillFails(t *testing.T, forms []value, topic string) (fails bool) {
	defer func() { _ = recover() }()
	found, _ := check(t, forms)
	return found.topic == topic
}

func TestRandomProgramsAgree(t *testing.T) {
	total, predicted, failures := 0, 0, 0
	for seed := *firstSeed; seed < *firstSeed+uint64(*programs) && failures < 3; seed++ {
		forms := parse(generate(seed))
		found, vouched := check(t, forms)
		if found.topic == "" {
			total, predicted = total+len(forms), predicted+vouched
			continue
		}
		failures++
		forms = shrink(forms, func(smaller []value) bool { return stillFails(t, smaller, found.topic) })
		found, _ = check(t, forms)
		var listing strings.Builder
		for _, form := range forms {
			listing.WriteString(layOut(form, "") + "\n")
		}
		t.Errorf("seed %d: %s\n%s%s", seed, found.topic, &listing, found.detail)
	}
	t.Logf("the oracle predicted %d of %d forms", predicted, total)
	if *programs >= 100 {
		assert.Greater(t, predicted, total*3/4, "the oracle abstains too often")
	}
}

func TestShrinkKeepsOnlyTheFault(t *testing.T) {
	forms := shrink(parse("(define a 1) (if (f a) (list 2 (fault 3 4)) 5) (g)"), func(forms []value) bool {
		return strings.Contains(list(forms...).String(), "(fault")
	})
	assert.Equal(t, "(fault)", list(forms...).String())
}
