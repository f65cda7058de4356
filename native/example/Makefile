CFLAGS ?= -O2 -Wall -Wextra -Werror

libbanknote.so: banknote.c ../include/cvinterop.h
	$(CC) $(CFLAGS) -std=c11 -shared -fPIC -I../include -o $@ $< -lm
