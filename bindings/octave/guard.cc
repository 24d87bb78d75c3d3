#include "bindings/octave/guard.h"

#include <exception>
#include <memory>

void *guarded(void (*work)(void *), void *context)
{
    try {
        work(context);
        return nullptr;
    } catch (...) {
        return new std::exception_ptr(std::current_exception());
    }
}

void throw_again(void *thrown)
{
    const std::unique_ptr<std::exception_ptr> owned(static_cast<std::exception_ptr *>(thrown));
    if (owned)
        std::rethrow_exception(*owned);
}
