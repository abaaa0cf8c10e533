#ifndef STOW_BASE_VERSION_H
#define STOW_BASE_VERSION_H

#define STOW_VERSION "0.1.0"

#endif
