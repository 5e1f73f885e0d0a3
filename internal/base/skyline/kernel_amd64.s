//go:build !purego

#include "textflag.h"

// Four lanes read from tail<>+8·(4−n) have their first n set.
DATA tail<>+0(SB)/8, $-1
DATA tail<>+8(SB)/8, $-1
DATA tail<>+16(SB)/8, $-1
DATA tail<>+24(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $64

// SPLIT rounds the length in CX down to whole vectors, and masks the rest in Y3.
#define SPLIT \
	MOVQ    CX, DX           \
	ANDQ    $-4, CX          \
	SUBQ    CX, DX           \
	NEGQ    DX               \
	LEAQ    tail<>(SB), AX   \
	VMOVDQU 32(AX)(DX*8), Y3 \
	XORQ    BX, BX

// func dotAVX2(a, b *float64, length int) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ length+16(FP), CX
	SPLIT
	VMASKMOVPD (SI)(CX*8), Y3, Y0
	VMASKMOVPD (DI)(CX*8), Y3, Y1
	VMULPD     Y1, Y0, Y0

loop:
	VMOVUPD (SI)(BX*8), Y1
	VMULPD  (DI)(BX*8), Y1, Y1
	VADDPD  Y1, Y0, Y0
	ADDQ    $4, BX
	CMPQ    BX, CX
	JLT     loop

	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

// func addScaledAVX2(sum, a *float64, length int, factor float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-32
	MOVQ         sum+0(FP), DI
	MOVQ         a+8(FP), SI
	MOVQ         length+16(FP), CX
	VBROADCASTSD factor+24(FP), Y2
	SPLIT

loop:
	VMULPD  (SI)(BX*8), Y2, Y1
	VADDPD  (DI)(BX*8), Y1, Y1
	VMOVUPD Y1, (DI)(BX*8)
	ADDQ    $4, BX
	CMPQ    BX, CX
	JLT     loop

	VMASKMOVPD (SI)(CX*8), Y3, Y0
	VMASKMOVPD (DI)(CX*8), Y3, Y1
	VMULPD     Y2, Y0, Y0
	VADDPD     Y0, Y1, Y1
	VMASKMOVPD Y1, Y3, (DI)(CX*8)
	VZEROUPPER
	RET
