package robustness

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/eval"
	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
	"github.com/shadowlisp/shadowlisp/lispm/internal/reader"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
	"github.com/shadowlisp/shadowlisp/lispm/internal/vm"
)

// boundaries lie on both sides of each edge that an instruction has.
const boundaries = `0 1 -1 2 -7 8 61 62 -63 255 256 1073741823 1073741824 1518500250 -1518500250 9007199254740993
	2305843009213693951 -2305843009213693952 2305843009213693952
	0.0 -0.0 1.5 -2.0 9007199254740992.0 2305843009213693952.0 5.877471754111438e-39 5.8e-39 6.8e38 6.805647338418769e38 +inf.0 +nan.0 1/2 1.5-0.0i -1e-300+2.0i 1+2i
	#\a #\λ #f '() 'a 'λ-is-not-ascii 'a-symbol-whose-name-is-long-enough-to-pay-for (list 1 2 3) (cons 1 2) (iota 20) (list (cons 'a 1) (cons 2 2) (cons 1.5 3)) (vector 5 6) (bytevector 5 6)
	(string #\a #\b) (string-copy "longer than a word") (string #\λ #\b) car (make-point 1 2)
	(alist->hash-table '((a . 1) (2 . 2) ("ab" . 3) ("longer than a word" . 4) (#\a . 5)))`

// bodies are of procedures of a and b. Together they have every opcode, and every builtin that native code has a case for.
var bodies = strings.Split(`(+ a b);(- a b);(* a b);(/ a b);(quotient a b);(remainder a b);(modulo a b);(+ a b :modulo);(- a b :modulo);(+ a b a);(- a b b)
(bitwise-and a b);(bitwise-ior a b);(bitwise-xor a b);(arithmetic-shift a (if (and (exact-integer? b) (> b 300)) 0 b));(inexact a);(sqrt a);(- a);(abs a)
(+ a 1);(- a 1);(- 0 a);(* a 3);(* -1 a);(* a 1000003);(+ a 2305843009213693951);(/ a 2);(/ a 0);(/ 1 a);(* a 0.5);(- 1e300 a);(+ (* 2.0 a) b);(< (* 1.0 a) b)
(quotient a 7);(remainder a 7);(modulo a 7);(quotient a 8);(remainder a 8);(modulo a 1048576);(quotient a 1);(remainder a 2147483647);(quotient a -1);(modulo a 0)
(arithmetic-shift a 1);(arithmetic-shift a 40);(arithmetic-shift a -1);(arithmetic-shift a -70);(bitwise-and a 255);(bitwise-xor a -1)
(= a b);(< a b);(> a b);(<= a b);(>= a b);(eq? a 'a);(if (not (eq? a 2)) 1 2);(eqv? a b);(equal? a b);(equal? a "ab");(eqv? a 1.5);(eqv? a 2)
(or (= a b) 1);(if (not (= a b)) 1 2);(if (not (< a b)) 1 2);(if (not (<= a b)) 1 2);(if (not (pair? a)) 1 2);(< a 9007199254740993);(< 1.5 a);(zero? a);(positive? a)
(pair? a);(null? a);(symbol? a);(string? a);(vector? a);(bytevector? a);(char? a);(number? a);(exact-integer? a);(procedure? a);(integer? a);(odd? a);(even? a);(boolean? a)
(char=? a b);(char<? a b);(char>=? a b);(char->integer a);(integer->char a);(exact a);(max a b);(min a b);(max 0.0 a);(min (* 1.0 a) b)
(floor a);(ceiling a);(truncate a);(round a);(round (if (string? a) (string-length a) 2));(floor (abs (vector-length a)));(and (equal? a b) (map (lambda (x) (list (floor x) (ceiling x) (round x) (truncate (* x 1.0)))) '(0.3 0.5 0.7 1.0 2.5 3.5 4503599627370495.5 -0.3 -2.5)))
(real-part a);(imag-part a);(make-rectangular a b);(parameterize () a);(square a);(< a b 5);(<= 1.5 a b);(>= a b -1);(= a b a);(char<=? #\0 a b);(make-vector 2);(make-vector 3 a);(symbol->string a);(substring a 1 b);(string-copy a b 2);(string-append a b);(string-append a "-" b)
(and (equal? a b) (map (lambda (c) (list (char-alphabetic? c) (char-numeric? c) (char-whitespace? c) (char-upper-case? c) (char-lower-case? c) (char-upcase c) (char-downcase c) (char-foldcase c))) (cons a (map integer->char '(8 9 13 14 32 47 48 57 58 64 65 90 91 96 97 122 123)))))
(map (lambda (f) (try f a b)) (list + - * quotient remainder modulo bitwise-and bitwise-ior bitwise-xor vector-ref string-ref cons list vector eq? eqv? equal? char=? char<? char>? = < <= > >= string=? max min append memq assq string-append))
(and (equal? a b) (map (lambda (f) (try (lambda (a b) (f a)) a b)) (list abs square inexact exact vector-length string-length char->integer integer->char zero? positive? negative? odd? even? integer? exact-integer? eof-object? list? boolean? reverse symbol->string char-upcase char-downcase char-upper-case? char-lower-case? char-alphabetic? char-numeric? char-whitespace?)))
(let ((p (open-input-string a))) (list (peek-char p) (read-char p) (read-char p) (peek-char p) (read-char p) (begin (close-port p) (try (lambda (a b) (read-char p)) a b))));(read-char a);(write-char a b)
(let ((p (open-input-bytevector a))) (list (peek-u8 p) (read-u8 p) (read-u8 p) (read-u8 p) (try (lambda (a b) (read-char p)) a b)))
(let ((p (open-output-string))) (write-char a p) (write-string (make-string 54 #\.) p) (write-char a p) (write-char a p) (get-output-string p));(let ((p (open-output-bytevector))) (write-u8 a p) (write-u8 b p) (get-output-bytevector p))
(case a ((0 8) 1) ((-7 a) 2) ((255 #\a 1) 3) ((-63 62 #f) 4) ((2305843009213693951 () #\λ 0) 5) ((256 61 1073741823 -1518500250) b) ((1.5) 6) (else 7))
(and (equal? a b) (map (lambda (f) (try (lambda (a b) (f a)) a b)) (list car cdr caar cadr cdar cddr caddr cdddr cadddr symbol? string? vector? char? number? not null? pair? values length)))
(cons a b);(list a b a);(vector a b);(car a);(cdr a);(cadr a);(cddr a);(caddr a);(cdar a);(begin (set-car! a b) a);(begin (set-cdr! a b) a)
(vector-ref a b);(vector-ref a 1);(vector-ref a 2);(begin (vector-set! a b b) a);(vector-length a);(string-ref a b);(string-length a);(string=? a b);(begin (string-set! a 1 b) a)
(bytevector-u8-ref a b);(begin (bytevector-u8-set! a 1 b) a);(begin (bytevector-u8-set! a b 7) a);(bytevector-length a);(make-vector (if (and (real? a) (> a 300)) 0 a) b)
(length a);(list? a);(reverse a);(append a b);(list-tail a b);(list-ref a b);(memq a b);(memv a b);(member a b);(assq a b);(assv a b);(assoc a b);(map list a)
(hash-table-ref/default a b 0);(hash-table-ref a b);(hash-table-ref a b (lambda () 0));(hash-table-exists? a b);(begin (hash-table-set! a b 9) (hash-table-values a))
(point-x a);(point? a);(begin (set-point-x! a b) (point-x a));(point-x (make-point a b));(a b);(list (a b));(apply list a b);(call-with-values (lambda () (values a b)) list)
(let-values (((x y) (values a b))) (list y x));(call/cc (lambda (k) (list (k a))));(begin (set! counter a) counter);later;(let ((x a)) ((lambda () (set! x b))) (same (lambda () x)) x)
(let loop ((i a) (n #t)) (if n (loop (+ i 1) #f) i));(let loop ((n #t) (i a)) (if n (loop #f (+ i 1)) i));(let loop ((n #t) (i a)) (if n (loop #f (- i 1)) i))
(let loop ((n #t) (i a)) (if n (loop #f (cdr i)) i));(list (same (- a 1)));(let loop ((x a) (y b) (n #t)) (if n (loop y x #f) (list x y)));(swap #t a b)
(list (none) (same a) (two a b) (three a b a) (four a b a b) (five a b a b a));(none);(same a);(two a b);(three a b a);(four a b a b);(five a b a b a)
(let ((c a) (d b) (e (list a)) (f (list b)) (g (list a b))) ((same (lambda () (list a b c d e f g)))))
(letrec ((f (lambda () (list g a))) (g (lambda () (list f b)))) (cadr ((car (f)))));(letrec ((x (same (lambda () y))) (y (if a (x) b))) y)`, "\n")

const opcodePrelude = `(begin
	(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
	(define counter 0)
	(define (none) 0) (define (same a) a) (define (two a b) b) (define (three a b c) c) (define (four a b c d) d) (define (five a b c d e) e)
	(define (swap again a b) (if again (swap #f b a) (list a b)))
	(define (steps) (cdr (assq 'steps (memory-stats))))
	(define (try f a b)
	  (let* ((before (steps))
	         (result (guard (e (#t (list (error-object-message e) (error-object-irritants e)))) (f a b))))
	    (list result (- (steps) before)))))`

// opcodeMachine returns a machine whose list of procedures has been called with a pair of operands, and the bodies of these.
func opcodeMachine(t *testing.T, config machine.Config, warmUp string) (m *machine.Machine, names []string) {
	m = newMachine(t, config, 0)
	t.Cleanup(m.Close)
	written(t, m, opcodePrelude)
	classic := &expand.Program{Reader: reader.New(&source.File{Name: "classic", Text: `(list (lambda (a b) (+ a b)) (lambda (a b) (- a b)))`}, reader.Classic)}
	natural, failure := runNext(m, classic)
	require.Nil(t, failure)
	expand.Define(m, expand.Main(m), m.Intern("classic"), natural)
	names = strings.Split(strings.Join(bodies, ";"), ";")
	written(t, m, `(define procedures (append (list (lambda (a b) `+strings.Join(names, `) (lambda (a b) `)+`)) classic))`)
	makers := ""
	for rest := reader.New(&source.File{Name: "boundaries", Text: boundaries}, reader.Scheme); strings.TrimSpace(boundaries[rest.Offset:]) != ""; {
		start := rest.Offset
		_, failure := m.Run(func() gc.Value {
			datum, _ := rest.Read(m)
			return datum
		})
		require.Nil(t, failure)
		makers += " (lambda () " + boundaries[start:rest.Offset] + ")"
	}
	written(t, m, `(define makers (vector`+makers+`))`)
	written(t, m, `(define (try-all a b) (map (lambda (f) (try f (a) (b))) procedures))`)
	written(t, m, `(do ((i 0 (+ i 1))) ((= i 4)) (try-all `+warmUp+`))`)
	return m, append(names, "classic +", "classic -")
}

// tryAll runs in a clone, so that the code is as the warm-up left it, whatever other operands have taught it.
func tryAll(t *testing.T, m *machine.Machine, i, j int) (results []string) {
	clone, failure := m.Clone(m.Config, &gc.Budget{})
	require.Nil(t, failure)
	defer clone.Close()
	list, failure := evaluate(clone, fmt.Sprintf(`(try-all (vector-ref makers %d) (vector-ref makers %d))`, i, j))
	if failure != nil {
		require.Fail(t, describe(clone, failure))
	}
	for ; list != gc.Nil; list = list.Cdr() {
		text, _ := printer.Brief(clone, list.Car(), printer.Write, 4000)
		results = append(results, text)
	}
	return results
}

func TestEveryOpcodeAtItsBoundaries(t *testing.T) {
	const fixnums, doubles, mixed, others = `(lambda () 1) (lambda () 1)`, `(lambda () 1.5) (lambda () 2.5)`, `(lambda () 1) (lambda () 2.5)`, `(lambda () 1/2) (lambda () 1/3)`
	reference, names := opcodeMachine(t, configFor(eval.New), fixnums)
	engines := map[string]*machine.Machine{}
	engines["vm"], _ = opcodeMachine(t, configFor(vm.New), fixnums)
	for _, warmUp := range []string{fixnums, doubles, mixed, others, `(lambda () 1.0+1.0i) (lambda () 2.0+1.0i)`} {
		engines["native after "+warmUp], _ = opcodeMachine(t, configFor(vm.WithNative(3)), warmUp)
	}

	used := map[compile.Op]bool{compile.OpResume: true, compile.OpRedefined: true, compile.OpProbe: true} // which no source compiles to
	m := engines["native after "+fixnums]
	for _, unit := range m.Units() {
		for _, p := range unit.Procedures {
			for at := p.Start(); at < p.Start().Plus(p.CodeWords); at = at.Plus(compile.At(&m.Table, at).Bytes() / gc.WordBytes) {
				used[compile.At(&m.Table, at).Op] = true
			}
		}
	}
	for op := range compile.OpCount {
		assert.True(t, used[op], "no body has opcode %d", op)
	}

	count, _ := evaluate(reference, `(vector-length makers)`)
	for i := range count.Int() {
		for j := range count.Int() {
			if testing.Short() && (i*7+j)%17 != 0 && i != j {
				continue
			}
			want := tryAll(t, reference, i, j)
			for engine, m := range engines {
				for k, got := range tryAll(t, m, i, j) {
					if got != want[k] {
						operands := written(t, reference, fmt.Sprintf(`(list ((vector-ref makers %d)) ((vector-ref makers %d)))`, i, j))
						require.Equal(t, want[k], got, "the result and steps of %s for %s, on %s", names[k], operands, engine)
					}
				}
			}
		}
	}
}
