/* An exponential that is compiled into its caller, and right to about the last bit.
 *
 * A call of the library's makes the caller put all its values away, and a step of two stores makes fifteen.
 */
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* The rounding below needs arithmetic in plain doubles, in the order written. */
#if FLT_EVAL_METHOD == 0 && !defined(__FAST_MATH__)

/* 2^(j/64) */
static const double ROOTS_OF_TWO[] = {
  1.0, 1.0108892860517005, 1.0218971486541166, 1.0330248790212284, 1.0442737824274138, 1.0556451783605572,
  1.0671404006768237, 1.0787607977571199, 1.0905077326652577, 1.102382583307841, 1.1143867425958924,
  1.1265216186082418, 1.1387886347566916, 1.1511892299529827, 1.1637248587775775, 1.1763969916502812,
  1.189207115002721, 1.202156731452703, 1.215247359980469, 1.22848053610687, 1.241857812073484, 1.255380757024691,
  1.2690509571917332, 1.2828700160787783, 1.2968395546510096, 1.3109612115247644, 1.3252366431597413,
  1.339667524053303, 1.3542555469368927, 1.3690024229745905, 1.383909881963832, 1.3989796725383112,
  1.4142135623730951, 1.42961333839197, 1.4451808069770467, 1.460917794180647, 1.4768261459394993, 1.4929077282912648,
  1.5091644275934228, 1.5255981507445384, 1.5422108254079407, 1.559004400237837, 1.5759808451078865,
  1.593142151342267, 1.6104903319492543, 1.6280274218573478, 1.645755478153965, 1.6636765803267364, 1.681792830507429,
  1.7001063537185235, 1.718619298122478, 1.7373338352737062, 1.7562521603732995, 1.7753764925265212,
  1.7947090750031072, 1.8142521755003989, 1.8340080864093424, 1.8539791250833855, 1.8741676341103, 1.8945759815869656,
  1.9152065613971474, 1.9360617934922943, 1.9571441241754002, 1.978456026387951
};

/* With x = (k/64) ln 2 + r, it is 2^(k/64) times five terms of the series in r. */
static inline double inline_exp(double x) {
  const double rounder = 0x1.8p52; /* a sum with it is a whole number, which stands in its last bits */
  const double unit_high = 0.010830424696223417, unit_low = 2.572804622327669e-14; /* ln 2 / 64; k times the first is exact */
  if (!(fabs(x) < 700)) return exp(x);
  const double rounded = x * 92.33248261689366 + rounder, k = rounded - rounder;
  const double r = x - k * unit_high - k * unit_low, square = r * r;
  uint64_t whole, bits;
  double scale;
  memcpy(&whole, &rounded, sizeof whole);
  memcpy(&bits, ROOTS_OF_TWO + (whole & 63), sizeof bits);
  bits += whole >> 6 << 52;
  memcpy(&scale, &bits, sizeof scale);
  return scale + scale * (r + square * (0.5 + r * (1.0 / 6)) + square * square * (1.0 / 24 + r * (1.0 / 120)));
}

#define exp(x) inline_exp(x)
#endif
