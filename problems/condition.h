/* The condition number ||A|| ||A^+||: the largest singular value over the least that the account's
 * rank keeps. */
#ifndef PROBLEMS_CONDITION_H
#define PROBLEMS_CONDITION_H

#include "problems/account.h"

/* To about three digits, or else NaN. Unless it `insists`, it leaves a large matrix alone. */
double condition_number(account *of, bool insists);

#endif
