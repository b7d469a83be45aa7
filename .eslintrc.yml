# SPDX-License-Identifier: GPL-2.0-or-later
root: true
extends: eslint:recommended
env:
  browser: true
  es6: true
parserOptions:
  ecmaVersion: 2019
rules:
  eqeqeq: error
  no-eval: error
  no-var: error
  prefer-const: error
