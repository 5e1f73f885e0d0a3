//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// PREFIX turns v into its running sum, starting from carry, and adds the total
// of v to every lane of carry. Y15 holds the index 7 in every lane.
#define PREFIX(v, carry, tmp) \
	VPSLLQ     $32, v, tmp       \
	VPADDD     tmp, v, v         \
	VPSHUFB    Y7, v, tmp        \
	VPADDD     tmp, v, v         \
	VPERMD     v, Y6, tmp        \
	VPBLENDD   $0x0f, Y5, tmp, tmp \
	VPADDD     tmp, v, v         \
	VPADDD     carry, v, v       \
	VPERMD     v, Y15, carry

// MINIMUM leaves the least lane of y in the lowest lane of x.
#define MINIMUM(y, x, tmp) \
	VEXTRACTI128 $1, y, tmp   \
	VPMINSD      tmp, x, x    \
	VPSHUFD      $0x4e, x, tmp \
	VPMINSD      tmp, x, x    \
	VPSHUFD      $0xb1, x, tmp \
	VPMINSD      tmp, x, x

// A byte shuffle that copies lane 1 to lanes 2 and 3, and clears lanes 0 and 1.
DATA spread<>+0(SB)/8, $0x8080808080808080
DATA spread<>+8(SB)/8, $0x0706050407060504
GLOBL spread<>(SB), RODATA|NOPTR, $16

// func expandAVX2(s *step, shares *share, loads *byte, childShares *share, childLoads *byte) (skip, take share)
TEXT ·expandAVX2(SB), NOSPLIT, $0-48
	MOVQ s+0(FP), AX
	MOVQ shares+8(FP), SI
	MOVQ loads+16(FP), R13
	MOVQ childShares+24(FP), DI
	MOVQ childLoads+32(FP), R14
	MOVQ step_share(AX), R8
	MOVQ step_share+8(AX), CX
	MOVQ step_table(AX), R9
	MOVQ step_capacity(AX), R10
	MOVQ step_suffix(AX), R11
	MOVQ step_arena(AX), R12
	MOVQ step_span(AX), DX
	MOVQ step_load(AX), AX

	VPCMPEQD       Y0, Y0, Y0
	VPSRLD         $29, Y0, Y15
	VPSRLD         $30, Y0, Y6
	VPSRLD         $1, Y0, Y12   // least bound of the parent
	VMOVDQA        Y12, Y11      // least bound of the child
	VPXOR          Y10, Y10, Y10 // running sum of the parent
	VPXOR          Y9, Y9, Y9    // running sum of the child
	VPXOR          Y8, Y8, Y8    // not zero in lanes over capacity
	VPXOR          Y5, Y5, Y5
	VBROADCASTI128 spread<>(SB), Y7
	XORQ           BX, BX

both:
	VMOVDQU    (R13)(BX*2), X0
	VMOVDQU    (SI)(BX*4), Y14
	VMOVDQU    (R9)(BX*4), Y13
	VPMOVZXWD  X0, Y1
	VPADDD     Y13, Y1, Y1
	VPCMPEQD   Y2, Y2, Y2
	VPXOR      Y3, Y3, Y3
	VPGATHERDD Y2, (R12)(Y1*4), Y3
	VPADDD     Y14, Y3, Y3
	PREFIX(Y3, Y10, Y1)
	VPADDD     (R11)(BX*4), Y3, Y3
	VPMINSD    Y3, Y12, Y12

	VPADDW     (AX)(BX*2), X0, X0
	VMOVDQU    X0, (R14)(BX*2)
	VPADDD     (R8)(BX*4), Y14, Y14
	VMOVDQU    Y14, (DI)(BX*4)
	VPMINUW    (R10)(BX*2), X0, X1
	VPXOR      X0, X1, X2
	VPOR       X2, X8, X8
	VPMOVZXWD  X1, Y1
	VPADDD     Y13, Y1, Y1
	VPCMPEQD   Y2, Y2, Y2
	VPXOR      Y4, Y4, Y4
	VPGATHERDD Y2, (R12)(Y1*4), Y4
	VPADDD     Y14, Y4, Y4
	PREFIX(Y4, Y9, Y1)
	VPADDD     (R11)(BX*4), Y4, Y4
	VPMINSD    Y4, Y11, Y11

	ADDQ $8, BX
	CMPQ BX, DX
	JLT  both

	// Past the item's rows the two running sums differ by a constant.
	VPSUBD Y10, Y9, Y9
	CMPQ   BX, CX
	JGE    done

rest:
	VMOVDQU    (R13)(BX*2), X0
	VMOVDQU    X0, (R14)(BX*2)
	VMOVDQU    (SI)(BX*4), Y14
	VMOVDQU    Y14, (DI)(BX*4)
	VPMOVZXWD  X0, Y1
	VPADDD     (R9)(BX*4), Y1, Y1
	VPCMPEQD   Y2, Y2, Y2
	VPXOR      Y3, Y3, Y3
	VPGATHERDD Y2, (R12)(Y1*4), Y3
	VPADDD     Y14, Y3, Y3
	PREFIX(Y3, Y10, Y1)
	VPADDD     (R11)(BX*4), Y3, Y3
	VPMINSD    Y3, Y12, Y12
	VPADDD     Y9, Y3, Y3
	VPMINSD    Y3, Y11, Y11

	ADDQ $8, BX
	CMPQ BX, CX
	JLT  rest

done:
	MINIMUM(Y12, X12, X0)
	MINIMUM(Y11, X11, X1)
	VMOVD   X12, AX
	VMOVD   X11, BX
	MOVL    $0x80000000, CX
	VPTEST  Y8, Y8
	CMOVLNE CX, BX
	MOVL    AX, skip+40(FP)
	MOVL    BX, take+44(FP)
	VZEROUPPER
	RET

// func extendAVX2(next, table *share, length, weight int, gain share)
//
// Both parts end with one vector that may overlap the one before it.
TEXT ·extendAVX2(SB), NOSPLIT, $0-36
	MOVQ         next+0(FP), DI
	MOVQ         table+8(FP), SI
	MOVQ         length+16(FP), CX
	MOVQ         weight+24(FP), DX
	MOVL         gain+32(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	LEAQ         (SI)(DX*4), R8
	SUBQ         $8, CX
	MOVQ         CX, R9
	SUBQ         DX, R9

	// The loads at which the item does not fit, from the top down.
copy:
	CMPQ    CX, R9
	JLE     start
	VMOVDQU (SI)(CX*4), Y1
	VMOVDQU Y1, (DI)(CX*4)
	SUBQ    $8, CX
	JMP     copy

start:
	XORQ BX, BX

fits:
	CMPQ    BX, R9
	CMOVQGT R9, BX
	VPADDD  (R8)(BX*4), Y0, Y1
	VPMAXSD (SI)(BX*4), Y1, Y1
	VMOVDQU Y1, (DI)(BX*4)
	LEAQ    8(BX), BX
	JLT     fits
	VZEROUPPER
	RET
