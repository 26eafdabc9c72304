#include "fonts/glyph_set.h"

/* clang-format off */
const struct glyph_set glyph_sets[SET_COUNT] = {
    [SET_HORIZONTAL_BAR] = {{
#include "fonts/sets/horizontal-bar.inc"
    }},
    [SET_WIDE_BAR] = {{
#include "fonts/sets/wide-bar.inc"
    }},
    [SET_MEDIUM_DIGITS] = {{
#include "fonts/sets/medium-digits.inc"
    }},
    [SET_LARGE_DIGITS] = {{
#include "fonts/sets/large-digits.inc"
    }},
    [SET_NARROW_BAR] = {{
#include "fonts/sets/narrow-bar.inc"
    }},
};

static const char *const medium_digits[] = {
/*   0123456789 */
    "0234155366",
    "1257271217",
};

static const char *const large_digits[LARGE_DIGIT_ROWS] = {
/*    0   1   2   3   4   5   6   7   8   9 */
    "041|0# |041|041|# #|#44|041|44#|041|041",
    "# #| # | 63| 63|# #|#6 |#6 |  3|263|26#",
    "# #| # |07 | 71|44#| 71|#71| 0 |071| 7#",
    "253|5#5|#55|253|  #|253|253| # |253|253",
};
/* clang-format on */

char medium_digit_part(int digit, int row)
{
    return medium_digits[row][digit];
}

char large_digit_part(int digit, int column, int row)
{
    return large_digits[row][digit * (LARGE_DIGIT_COLUMNS + 1) + column];
}
