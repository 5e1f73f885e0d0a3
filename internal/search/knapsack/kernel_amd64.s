//go:build !purego

#include "textflag.h"

// In both loops the last vector overlaps the one before it, which does no harm to a maximum.

// func raiseAVX2(next, without, lighter *float64, length int, profit float64)
TEXT ·raiseAVX2(SB), NOSPLIT, $0-40
	MOVQ         next+0(FP), DI
	MOVQ         without+8(FP), SI
	MOVQ         lighter+16(FP), DX
	MOVQ         length+24(FP), CX
	VBROADCASTSD profit+32(FP), Y0
	SUBQ         $4, CX
	XORQ         AX, AX

loop:
	VADDPD  (DX)(AX*8), Y0, Y1
	VMAXPD  (SI)(AX*8), Y1, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop

	VADDPD  (DX)(CX*8), Y0, Y1
	VMAXPD  (SI)(CX*8), Y1, Y1
	VMOVUPD Y1, (DI)(CX*8)
	VZEROUPPER
	RET

// func joinAVX2(a, b *float64, length int) float64
TEXT ·joinAVX2(SB), NOSPLIT, $0-32
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DX
	MOVQ   length+16(FP), CX
	SUBQ   $4, CX
	MOVQ   CX, BX            // runs down b
	XORQ   AX, AX            // runs up a
	VXORPD Y0, Y0, Y0

loop:
	VPERMPD $0x1b, (DX)(BX*8), Y1 // reversed
	VADDPD  (SI)(AX*8), Y1, Y1
	VMAXPD  Y1, Y0, Y0
	ADDQ    $4, AX
	SUBQ    $4, BX
	JGT     loop

	VPERMPD      $0x1b, (DX), Y1
	VADDPD       (SI)(CX*8), Y1, Y1
	VMAXPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMAXPD       X1, X0, X0
	VPERMILPD    $1, X0, X1
	VMAXSD       X1, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET
