package native

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/shadowlisp/shadowlisp/lispm/internal/builtin" // the routines name primitives
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/graph"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// The encoders are checked against x/arch's disassemblers, on whatever processor the test runs.

func listed(processor string, in lir.Instr) string {
	encoder, here := newEncoder(processor), &lir.Block{}
	encoder.Begin(here)
	in.Target = here
	encoder.Encode(&in)
	var lines []string
	for code, at := encoder.Finish(0x12340), 0; at < len(code); {
		text, size := decode(processor, code[at:], 0x12340+at)
		lines, at = append(lines, text), at+size
	}
	return strings.NewReplacer("qword ptr ", "", "ptr ", "").Replace(strings.Join(lines, "; "))
}

const g0, g1, g2, f0, f1, f9 = lir.FirstGeneral, lir.FirstGeneral + 1, lir.FirstGeneral + 2, lir.FirstFloat, lir.FirstFloat + 1, lir.FirstFloat + 9

var encodings = []struct {
	in           lir.Instr
	amd64, arm64 string
}{
	{lir.Instr{Op: lir.Const, Dst: g2, Imm: 5}, "mov r8d, 0x5", "mov x2, #0x5"},
	{lir.Instr{Op: lir.Const, Dst: g0, Imm: -2}, "mov rsi, -0x2", "mov x0, #0xfffffffffffffffe"},
	{lir.Instr{Op: lir.Const, Dst: g0, Imm: 0x123400005678}, "mov rsi, 0x123400005678", "mov x0, #0x5678; movk x0, #0x1234, lsl #32"},
	{lir.Instr{Op: lir.Copy, Dst: g0, A: g2}, "mov rsi, r8", "mov x0, x2"},
	{lir.Instr{Op: lir.Copy, Dst: f9, A: f1}, "movaps xmm9, xmm1", "fmov d9, d1"},
	{lir.Instr{Op: lir.Add, Dst: g0, A: g1, B: g2}, "lea rsi, [rdi+r8]", "add x0, x1, x2"},
	{lir.Instr{Op: lir.Add, Dst: g0, A: g0, Imm: -8}, "add rsi, -0x8", "sub x0, x0, #0x8"},
	{lir.Instr{Op: lir.Add, Dst: g0, A: g0, Imm: 0x10001}, "add rsi, 0x10001", "mov x16, #0x1; movk x16, #0x1, lsl #16; add x0, x0, x16"},
	{lir.Instr{Op: lir.Sub, Dst: g0, A: g1, B: g0}, "mov rax, rdi; sub rax, rsi; mov rsi, rax", "sub x0, x1, x0"},
	{lir.Instr{Op: lir.Sub, Dst: g0, A: g0, Imm: 0x10000}, "sub rsi, 0x10000", "sub x0, x0, #0x10, lsl #12"},
	{lir.Instr{Op: lir.And, Dst: g0, A: g1, Imm: -4}, "mov rsi, rdi; and rsi, -0x4", "and x0, x1, #0xfffffffffffffffc"},
	{lir.Instr{Op: lir.Or, Dst: g0, A: g0, Imm: 0x11f}, "or rsi, 0x11f", "mov x16, #0x11f; orr x0, x0, x16"},
	{lir.Instr{Op: lir.Xor, Dst: g0, A: g1, B: g0}, "xor rsi, rdi", "eor x0, x1, x0"},
	{lir.Instr{Op: lir.Mul, Dst: g0, A: g1, Imm: 3}, "imul rsi, rdi, 0x3", "mov x16, #0x3; mul x0, x1, x16"},
	{lir.Instr{Op: lir.MulHigh, Dst: g0, A: g1, B: g2}, "mov rcx, r8; mov rax, rdi; mov [r15+0x4a8], rdx; mul rcx; mov rsi, rdx; mov rdx, [r15+0x4a8]", "umulh x0, x1, x2"},
	{lir.Instr{Op: lir.ShiftLeft, Dst: g0, A: g0, Imm: 2}, "shl rsi, 0x2", "lsl x0, x0, #2"},
	{lir.Instr{Op: lir.ShiftLeft, Dst: g0, A: g1, B: g0}, "mov rcx, rsi; mov rsi, rdi; shl rsi, cl", "lsl x0, x1, x0"},
	{lir.Instr{Op: lir.ShiftRight, Dst: g0, A: g0, Imm: 14}, "shr rsi, 0xe", "lsr x0, x0, #14"},
	{lir.Instr{Op: lir.ShiftSigned, Dst: g0, A: g0, Imm: 63}, "sar rsi, 0x3f", "asr x0, x0, #63"},
	{lir.Instr{Op: lir.Rotate, Dst: g0, A: g0, Imm: 4}, "rol rsi, 0x4", "ror x0, x0, #60"},
	{lir.Instr{Op: lir.Address, Dst: g0, A: g1, B: g2, Shift: 1, Offset: 5}, "lea rsi, [rdi+2*r8+0x5]", "add x0, x1, x2, lsl #1; add x0, x0, #0x5"},
	{lir.Instr{Op: lir.Load, Dst: g0, A: g1, Width: 8, Offset: -1}, "mov rsi, [rdi-0x1]", "ldur x0, [x1,#-1]"},
	{lir.Instr{Op: lir.Load, Dst: g0, A: g1, Width: 4, Offset: 0x123458}, "mov esi, dword [rdi+0x123458]", "mov x17, #0x3458; movk x17, #0x12, lsl #16; ldr w0, [x1,x17]"},
	{lir.Instr{Op: lir.Load, Dst: g0, A: g1, B: g2, Width: 1, Offset: 0x12345}, "movzx esi, byte [rdi+r8+0x12345]", "add x17, x1, x2; add x17, x17, #0x12, lsl #12; add x17, x17, #0x345; ldrb w0, [x17]"},
	{lir.Instr{Op: lir.Load, Dst: f9, A: g1, Width: 8, Offset: 8}, "movsd xmm9, [rdi+0x8]", "ldr d9, [x1,#8]"},
	{lir.Instr{Op: lir.Link, Dst: g0, Imm: 0x7a4}, "mov rsi, 0x12340000007a4", "mov x0, #0x7a4; movk x0, #0x2340, lsl #32; movk x0, #0x1, lsl #48"},
	{lir.Instr{Op: lir.FloatAdd, Dst: f0, A: f1, B: f0}, "movaps xmm13, xmm0; movaps xmm0, xmm1; addsd xmm0, xmm13", "fadd d0, d1, d0"},
	{lir.Instr{Op: lir.FloatSub, Dst: f0, A: f0, B: f9}, "subsd xmm0, xmm9", "fsub d0, d0, d9"},
	{lir.Instr{Op: lir.FloatMul, Dst: f0, A: f1, B: f9}, "movaps xmm0, xmm1; mulsd xmm0, xmm9", "fmul d0, d1, d9"},
	{lir.Instr{Op: lir.FloatDiv, Dst: f9, A: f9, B: f1}, "divsd xmm9, xmm1", "fdiv d9, d9, d1"},
	{lir.Instr{Op: lir.FloatSqrt, Dst: f0, A: f1}, "movaps xmm0, xmm1; sqrtsd xmm0, xmm0", "fsqrt d0, d1"},
	{lir.Instr{Op: lir.FloatFromBits, Dst: f9, A: g0}, "movq xmm9, rsi", "fmov d9, x0"},
	{lir.Instr{Op: lir.FloatToBits, Dst: g2, A: f1}, "movq r8, xmm1", "fmov x2, d1"},
	{lir.Instr{Op: lir.FloatFromInt, Dst: f1, A: g2}, "xorps xmm1, xmm1; cvtsi2sd xmm1, r8", "scvtf d1, x2"},
	{lir.Instr{Op: lir.FloatTruncate, Dst: g0, A: f9}, "cvttsd2si rsi, xmm9", "fcvtzs x0, d9"},
	{lir.Instr{Op: lir.Quotient, Dst: g0, A: g1, B: g2}, "mov rcx, r8; mov rax, rdi; mov [r15+0x4a8], rdx; cqo; idiv rcx; mov rsi, rax; mov rdx, [r15+0x4a8]", "sdiv x0, x1, x2"},
	{lir.Instr{Op: lir.Remainder, Dst: g0, A: g1, B: g2}, "mov rcx, r8; mov rax, rdi; mov [r15+0x4a8], rdx; cqo; idiv rcx; mov rsi, rdx; mov rdx, [r15+0x4a8]", "sdiv x17, x1, x2; msub x0, x17, x2, x1"},
	{lir.Instr{Op: lir.AddFlags, Dst: g0, A: g1, B: g2}, "mov rsi, rdi; add rsi, r8", "adds x0, x1, x2"},
	{lir.Instr{Op: lir.SubFlags, Dst: lir.Fuel, A: lir.Fuel, Imm: 1}, "sub r13, 0x1", "subs x21, x21, #0x1"},
	{lir.Instr{Op: lir.MulFlags, Dst: g0, A: g0, B: g1}, "imul rsi, rdi", "smulh x17, x0, x1; mul x0, x0, x1; cmp x17, x0, asr #63"},
	{lir.Instr{Op: lir.Store, A: g0, C: g1, Width: 1, Offset: 5}, "mov byte [rsi+0x5], dil", "strb w1, [x0,#5]"},
	{lir.Instr{Op: lir.Store, A: g0, Imm: 0x507, Width: 8, Offset: 8}, "mov [rsi+0x8], 0x507", "mov x16, #0x507; str x16, [x0,#8]"},
	{lir.Instr{Op: lir.Store, A: g0, C: f1, Width: 8, Offset: 8}, "movsd [rsi+0x8], xmm1", "str d1, [x0,#8]"},
	{lir.Instr{Op: lir.Branch, Cond: lir.NotBelow, A: g0, B: g1}, "cmp rsi, rdi; jnb 0x12340", "cmp x0, x1; b.cs .+0xfffffffffffffffc"},
	{lir.Instr{Op: lir.Branch, Cond: lir.Less, A: g0, Imm: -4}, "cmp rsi, -0x4; jl 0x12340", "cmn x0, #0x4; b.lt .+0xfffffffffffffffc"},
	{lir.Instr{Op: lir.BranchTest, Cond: lir.NotEqual, A: g0, Imm: 3}, "test sil, 0x3; jnz 0x12340", "tst x0, #0x3; b.ne .+0xfffffffffffffffc"},
	{lir.Instr{Op: lir.BranchTest, Cond: lir.Equal, A: g0, Imm: ^0x3fc}, "test rsi, -0x3fd; jz 0x12340", "mov x16, #0xfffffffffffffc03; tst x0, x16; b.eq .+0xfffffffffffffff8"},
	{lir.Instr{Op: lir.BranchLoad, Cond: lir.Above, A: lir.Table, Offset: 48, Width: 8, C: lir.Heap}, "cmp [r15+0x30], r14; jnbe 0x12340", "ldr x17, [x19,#48]; cmp x17, x23; b.hi .+0xfffffffffffffff8"},
	{lir.Instr{Op: lir.BranchLoad, Cond: lir.NotEqual, A: g0, Offset: -2, Width: 1, Imm: 7}, "cmp byte [rsi-0x2], 0x7; jnz 0x12340", "ldurb w17, [x0,#-2]; cmp x17, #0x7; b.ne .+0xfffffffffffffff8"},
	{lir.Instr{Op: lir.BranchFloat, Cond: lir.Less, A: f0, B: f1}, "ucomisd xmm1, xmm0; jnbe 0x12340", "fcmp d0, d1; b.mi .+0xfffffffffffffffc"},
	{lir.Instr{Op: lir.BranchFloat, Cond: lir.Equal, A: f0, B: f1}, "ucomisd xmm1, xmm0; jp 0x1234c; jz 0x12340", "fcmp d0, d1; b.eq .+0xfffffffffffffffc"},
	{lir.Instr{Op: lir.BranchFlags, Cond: lir.Overflow}, "jo 0x12340", "b.vs .+0x0"},
	{lir.Instr{Op: lir.Jump}, "jmp 0x12340", "b .+0x0"},
	{lir.Instr{Op: lir.JumpFar, Imm: 0x40}, "jmp 0x40", "b .+0xfffffffffffedd00"},
	{lir.Instr{Op: lir.JumpIndirect, A: lir.Scratch, Offset: 80}, "add rax, [r15+0x50]; jmp rax", "ldr x16, [x19,#80]; add x14, x14, x16; br x14"},
	{lir.Instr{Op: lir.Leave}, "ret", "ret"},
}

func TestEachOperationsEncoding(t *testing.T) {
	covered := map[lir.Op]bool{lir.Nop: true, lir.Move: true, lir.Keep: true, lir.Detour: true} // which no encoder is given
	for _, each := range encodings {
		covered[each.in.Op] = true
		assert.Equal(t, each.amd64, listed("amd64", each.in))
		assert.Equal(t, each.arm64, listed("arm64", each.in))
	}
	for op := range lir.Leave + 1 {
		assert.True(t, covered[op], "operation %d", op)
	}
}

// On amd64 some registers need a prefix or an extra byte, depending on where they stand.
func TestEveryRegisterInEveryPlace(t *testing.T) {
	for processor, names := range map[string][]string{
		"amd64": strings.Fields("r15 rbx r13 r12 r14 rax rcx rsi rdi r8 r9 r10 r11 rdx rbp"),
		"arm64": strings.Fields("x19 x20 x21 x22 x23 x14 x15 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13"),
	} {
		require.Len(t, names, int(lir.FirstGeneral-lir.Table)+newEncoder(processor).Generals())
		for d, dst := range names {
			for b, base := range names {
				for i, index := range names {
					in := lir.Instr{Op: lir.Load, Width: 8, Dst: lir.Table + lir.Reg(d), A: lir.Table + lir.Reg(b), B: lir.Table + lir.Reg(i), Shift: 3, Offset: 16}
					want := fmt.Sprintf("mov %s, [%s+8*%s+0x10]", dst, base, index)
					if processor == "arm64" {
						want = fmt.Sprintf("add x17, %s, %s, lsl #3; ldr %s, [x17,#16]", base, index, dst)
					}
					require.Equal(t, want, listed(processor, in))
				}
				want := map[string]string{"amd64": "mov [%[2]s], %[1]s", "arm64": "str %s, [%s]"}[processor]
				require.Equal(t, fmt.Sprintf(want, dst, base), listed(processor, lir.Instr{Op: lir.Store, Width: 8, C: lir.Table + lir.Reg(d), A: lir.Table + lir.Reg(b)}))
			}
		}
	}
}

func TestTheRoutinesDecodeWhole(t *testing.T) {
	for _, processor := range []string{"amd64", "arm64"} {
		encoder := newEncoder(processor)
		routines := graph.BuildRoutines(encoder)
		later := newEncoder(processor)
		routines.BuildPlainPrimitives(later)
		var starts []int
		for code, at := slices.Concat(encoder.Finish(0), later.Finish(encoder.Size())), 0; at < len(code); {
			text, size := decode(processor, code[at:], at)
			require.NotEqual(t, "?", text, "%s at %#x", processor, at)
			starts, at = append(starts, at), at+size
		}
		assert.True(t, slices.Contains(starts, routines.Enter) && slices.Contains(starts, routines.Uncompiled), processor)
	}
}
