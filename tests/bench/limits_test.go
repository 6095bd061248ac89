package bench

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

var limitSettings = []struct {
	name   string
	limits lispm.Limits
}{
	{"finite", lispm.Limits{Steps: 1 << 40}},
	// A call that can be cancelled opens each file on a goroutine, in case that blocks.
	{"finite-with-a-deadline", lispm.Limits{Steps: 1 << 40, Time: time.Hour}},
	{"unlimited", lispm.Limits{Memory: lispm.Unlimited, CallDepth: lispm.Unlimited, EvalDepth: lispm.Unlimited, ImportDepth: lispm.Unlimited}},
}

func underEachSetting(b *testing.B, measure func(b *testing.B, limits lispm.Limits)) {
	for _, setting := range limitSettings {
		b.Run(setting.name, func(b *testing.B) { measure(b, setting.limits) })
	}
}

func limitedMachine(b *testing.B, limits lispm.Limits, program string) *lispm.Machine {
	m, err := lispm.New(lispm.Config{Limits: limits})
	require.NoError(b, err)
	b.Cleanup(func() { _ = m.Close() })
	_, err = m.Eval(context.Background(), program)
	require.NoError(b, err)
	return m
}

func mustGive(b *testing.B, m *lispm.Machine, text, want string) {
	v, err := m.Eval(context.Background(), text)
	must(b, err)
	if got := v.String(); got != want {
		b.Fatalf("got %s, want %s", got, want)
	}
}

func BenchmarkLimitsOnFib(b *testing.B) {
	underEachSetting(b, func(b *testing.B, limits lispm.Limits) {
		m := limitedMachine(b, limits, `(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))`)
		for b.Loop() {
			mustGive(b, m, `(fib 30)`, "832040")
		}
	})
}

func BenchmarkLimitsOnNestedImports(b *testing.B) {
	const length = 50
	files := fstest.MapFS{}
	for n := 1; n <= length; n++ {
		declarations := fmt.Sprintf("(import (link %d))", n+1)
		if n == length {
			declarations = "(import (scheme base)) (begin (define end 'reached))"
		}
		files[fmt.Sprintf("link/%d.sld", n)] = &fstest.MapFile{Data: fmt.Appendf(nil, "(define-library (link %d) (export end) %s)", n, declarations)}
	}
	underEachSetting(b, func(b *testing.B, limits lispm.Limits) {
		for b.Loop() {
			m, err := lispm.New(lispm.Config{Limits: limits, FS: files}) // a machine reads a library once
			must(b, err)
			mustGive(b, m, `(import (link 1)) end`, "reached")
			must(b, m.Close())
		}
	})
}

func BenchmarkLimitsOnADeepExpression(b *testing.B) {
	text := strings.Repeat("(+ 1 ", 5000) + "0" + strings.Repeat(")", 5000)
	underEachSetting(b, func(b *testing.B, limits lispm.Limits) {
		m := limitedMachine(b, limits, "")
		for b.Loop() {
			mustGive(b, m, text, "5000")
		}
	})
}
