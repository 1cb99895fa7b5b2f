//! The run-time errors, with each system's number and message for them.

use super::Fault;

/// One run-time error.
#[derive(Debug)]
#[non_exhaustive]
pub struct ErrorRow {
    /// The name of its [`Fault`] constant.
    pub name: &'static str,
    /// SPITBOL has a number for each operation.
    pub spitbol: u16,
    /// CSNOBOL4 has broad classes: see [`CSNOBOL4_MESSAGES`].
    pub csnobol4: u8,
    /// SPITBOL's `&ERRTEXT`.
    pub text: &'static str,
}

macro_rules! errors {
    ($($name:ident $spitbol:literal $csnobol4:literal $text:literal;)*) => {
        impl Fault {$(
            #[doc = $text]
            pub const $name: Self = Self::numbered($spitbol, $csnobol4);
        )*}

        /// Every run-time error, in the order of SPITBOL's numbers.
        pub const ERRORS: &[ErrorRow] = &[$(ErrorRow {
            name: stringify!($name),
            spitbol: $spitbol,
            csnobol4: $csnobol4,
            text: $text,
        }),*];
    };
}

errors! {
    ADD_LEFT 1 1 "addition left operand is not numeric";
    ADD_RIGHT 2 1 "addition right operand is not numeric";
    ADD_OVERFLOW 3 2 "addition caused integer overflow";
    PLUS_OPERAND 4 1 "affirmation operand is not numeric";
    ALTERNATE_RIGHT 5 1 "alternation right operand is not pattern";
    ALTERNATE_LEFT 6 1 "alternation left operand is not pattern";
    CONCATENATE_LEFT 8 1 "concatenation left operand is not a string or pattern";
    CONCATENATE_RIGHT 9 1 "concatenation right operand is not a string or pattern";
    NEGATE_OPERAND 10 1 "negation operand is not numeric";
    NEGATE_OVERFLOW 11 2 "negation caused integer overflow";
    DIVIDE_LEFT 12 1 "division left operand is not numeric";
    DIVIDE_RIGHT 13 1 "division right operand is not numeric";
    DIVIDE_OVERFLOW 14 2 "division caused integer overflow";
    POWER_RIGHT 15 1 "exponentiation right operand is not numeric";
    POWER_LEFT 16 1 "exponentiation left operand is not numeric";
    POWER_OVERFLOW 17 2 "exponentiation caused integer overflow";
    POWER_UNDEFINED 18 2 "exponentiation result is undefined";
    GOTO_FAILED 20 19 "goto evaluation failure";
    NOT_A_NAME_RESULT 21 8 "function called by name returned a value";
    UNDEFINED_FUNCTION 22 5 "undefined function called";
    GOTO_NOT_A_LABEL 23 24 "goto operand is not a natural variable";
    GOTO_NOT_CODE 24 24 "goto operand in direct goto is not code";
    IMMEDIATE_LEFT 25 1 "immediate assignment left operand is not pattern";
    MULTIPLY_LEFT 26 1 "multiplication left operand is not numeric";
    MULTIPLY_RIGHT 27 1 "multiplication right operand is not numeric";
    MULTIPLY_OVERFLOW 28 2 "multiplication caused integer overflow";
    UNDEFINED_OPERATOR 29 5 "undefined operator referenced";
    CAPTURE_LEFT 30 1 "pattern assignment left operand is not pattern";
    REPLACEMENT 31 1 "pattern replacement right operand is not a string";
    SUBTRACT_LEFT 32 1 "subtraction left operand is not numeric";
    SUBTRACT_RIGHT 33 1 "subtraction right operand is not numeric";
    SUBTRACT_OVERFLOW 34 2 "subtraction caused integer overflow";
    UNEXPECTED_FAILURE 35 19 "unexpected failure in -nofail mode";
    ABORT_WITHOUT_ERROR 36 35 "goto abort with no preceding error";
    CONTINUE_WITHOUT_ERROR 37 35 "goto continue with no preceding error";
    UNDEFINED_LABEL 38 24 "goto undefined label";
    FIELD_OF_OTHER_TYPE 41 1 "field function argument is wrong datatype";
    PROTECTED_VARIABLE 42 8 "attempt to change value of protected variable";
    ANY_DEFERRED 43 1 "any evaluated argument is not a string";
    BREAK_DEFERRED 44 1 "break evaluated argument is not a string";
    BREAKX_DEFERRED 45 1 "breakx evaluated argument is not a string";
    DEFERRED_NOT_PATTERN 46 1 "expression does not evaluate to pattern";
    LEN_DEFERRED 47 1 "len evaluated argument is not integer";
    LEN_DEFERRED_NEGATIVE 48 14 "len evaluated argument is negative or too large";
    NOTANY_DEFERRED 49 1 "notany evaluated argument is not a string";
    POS_DEFERRED 50 1 "pos evaluated argument is not integer";
    POS_DEFERRED_NEGATIVE 51 14 "pos evaluated argument is negative or too large";
    RPOS_DEFERRED 52 1 "rpos evaluated argument is not integer";
    RPOS_DEFERRED_NEGATIVE 53 14 "rpos evaluated argument is negative or too large";
    RTAB_DEFERRED 54 1 "rtab evaluated argument is not integer";
    RTAB_DEFERRED_NEGATIVE 55 14 "rtab evaluated argument is negative or too large";
    SPAN_DEFERRED 56 1 "span evaluated argument is not a string";
    TAB_DEFERRED 57 1 "tab evaluated argument is not integer";
    TAB_DEFERRED_NEGATIVE 58 14 "tab evaluated argument is negative or too large";
    ANY_ARGUMENT 59 1 "any argument is not a string or expression";
    APPLY_FIRST 60 1 "apply first arg is not natural variable name";
    ARBNO_ARGUMENT 61 1 "arbno argument is not pattern";
    ARG_SECOND 62 1 "arg second argument is not integer";
    ARG_FIRST 63 10 "arg first argument is not program function name";
    ARRAY_FIRST 64 1 "array first argument is not integer or string";
    ARRAY_LOWER_BOUND 65 6 "array first argument lower bound is not integer";
    ARRAY_UPPER_BOUND 66 6 "array first argument upper bound is not integer";
    ARRAY_DIMENSION 67 6 "array dimension is zero, negative or out of range";
    ARRAY_TOO_LARGE 68 23 "array size exceeds maximum permitted";
    BREAK_ARGUMENT 69 1 "break argument is not a string or expression";
    BREAKX_ARGUMENT 70 1 "breakx argument is not a string or expression";
    CLEAR_ARGUMENT 71 1 "clear argument is not a string";
    COLLECT_ARGUMENT 73 1 "collect argument is not integer";
    CONVERT_SECOND 74 1 "convert second argument is not a string";
    DATA_ARGUMENT 75 1 "data argument is not a string";
    DATA_NULL 76 6 "data argument is null";
    DATA_LEFT_PARENTHESIS 77 6 "data argument is missing a left paren";
    DATA_NAME 78 6 "data argument has null datatype name";
    DATA_RIGHT_PARENTHESIS 79 6 "data argument is missing a right paren";
    DATA_FIELD 80 6 "data argument has null field name";
    DEFINE_FIRST 81 1 "define first argument is not a string";
    DEFINE_NULL 82 6 "define first argument is null";
    DEFINE_LEFT_PARENTHESIS 83 6 "define first argument is missing a left paren";
    DEFINE_NAME 84 6 "define first argument has null function name";
    DEFINE_RIGHT_PARENTHESIS 85 6 "null arg name or missing ) in define first arg.";
    DEFINE_SECOND 86 1 "define function entry point is not defined label";
    DETACH_ARGUMENT 87 1 "detach argument is not appropriate name";
    DUMP_ARGUMENT 88 1 "dump argument is not integer";
    DUMP_NEGATIVE 89 14 "dump argument is negative or too large";
    DUPL_SECOND 90 1 "dupl second argument is not integer";
    DUPL_FIRST 91 1 "dupl first argument is not a string or pattern";
    EJECT_ARGUMENT 92 1 "eject argument is not a suitable name";
    EJECT_NO_FILE 93 12 "eject file does not exist";
    ENDFILE_ARGUMENT 96 1 "endfile argument is not a suitable name";
    ENDFILE_NULL 97 12 "endfile argument is null";
    ENDFILE_NO_FILE 98 12 "endfile file does not exist";
    EQ_FIRST 101 1 "eq first argument is not numeric";
    EQ_SECOND 102 1 "eq second argument is not numeric";
    EVAL_ARGUMENT 103 1 "eval argument is not expression";
    EXIT_UNAVAILABLE 105 10 "exit action not available in this implementation";
    FIELD_SECOND 107 1 "field second argument is not integer";
    FIELD_FIRST 108 10 "field first argument is not datatype name";
    GE_FIRST 109 1 "ge first argument is not numeric";
    GE_SECOND 110 1 "ge second argument is not numeric";
    GT_FIRST 111 1 "gt first argument is not numeric";
    GT_SECOND 112 1 "gt second argument is not numeric";
    INPUT_THIRD 113 1 "input third argument is not a string";
    INPUT_SECOND 114 12 "inappropriate second argument for input";
    INPUT_FIRST 115 1 "inappropriate first argument for input";
    INPUT_FILE 116 12 "inappropriate file specification for input";
    LE_FIRST 118 1 "le first argument is not numeric";
    LE_SECOND 119 1 "le second argument is not numeric";
    LEN_ARGUMENT 120 1 "len argument is not integer or expression";
    LEN_NEGATIVE 121 14 "len argument is negative or too large";
    LEQ_FIRST 122 1 "leq first argument is not a string";
    LEQ_SECOND 123 1 "leq second argument is not a string";
    LGE_FIRST 124 1 "lge first argument is not a string";
    LGE_SECOND 125 1 "lge second argument is not a string";
    LGT_FIRST 126 1 "lgt first argument is not a string";
    LGT_SECOND 127 1 "lgt second argument is not a string";
    LLE_FIRST 128 1 "lle first argument is not a string";
    LLE_SECOND 129 1 "lle second argument is not a string";
    LLT_FIRST 130 1 "llt first argument is not a string";
    LLT_SECOND 131 1 "llt second argument is not a string";
    LNE_FIRST 132 1 "lne first argument is not a string";
    LNE_SECOND 133 1 "lne second argument is not a string";
    LOCAL_SECOND 134 1 "local second argument is not integer";
    LOCAL_FIRST 135 10 "local first arg is not a program function name";
    LOAD_UNAVAILABLE 142 5 "load function does not exist";
    LPAD_THIRD 144 1 "lpad third argument is not a string";
    LPAD_SECOND 145 1 "lpad second argument is not integer";
    LPAD_FIRST 146 1 "lpad first argument is not a string";
    LT_FIRST 147 1 "lt first argument is not numeric";
    LT_SECOND 148 1 "lt second argument is not numeric";
    NE_FIRST 149 1 "ne first argument is not numeric";
    NE_SECOND 150 1 "ne second argument is not numeric";
    NOTANY_ARGUMENT 151 1 "notany argument is not a string or expression";
    OPSYN_THIRD 152 1 "opsyn third argument is not integer";
    OPSYN_ARITY 153 10 "opsyn third argument is negative or too large";
    OPSYN_SECOND 154 1 "opsyn second arg is not natural variable name";
    OPSYN_FIRST 155 1 "opsyn first arg is not natural variable name";
    OPSYN_OPERATOR 156 10 "opsyn first arg is not correct operator name";
    OUTPUT_THIRD 157 1 "output third argument is not a string";
    OUTPUT_SECOND 158 12 "inappropriate second argument for output";
    OUTPUT_FIRST 159 1 "inappropriate first argument for output";
    OUTPUT_FILE 160 12 "inappropriate file specification for output";
    POS_ARGUMENT 162 1 "pos argument is not integer or expression";
    POS_NEGATIVE 163 14 "pos argument is negative or too large";
    PROTOTYPE_ARGUMENT 164 3 "prototype argument is not valid object";
    REMDR_SECOND 165 1 "remdr second argument is not numeric";
    REMDR_FIRST 166 1 "remdr first argument is not numeric";
    REMDR_OVERFLOW 167 2 "remdr caused integer overflow";
    REPLACE_THIRD 168 1 "replace third argument is not a string";
    REPLACE_SECOND 169 1 "replace second argument is not a string";
    REPLACE_FIRST 170 1 "replace first argument is not a string";
    REPLACE_LENGTHS 171 10 "null or unequally long 2nd, 3rd args to replace";
    REWIND_ARGUMENT 172 1 "rewind argument is not a suitable name";
    REWIND_NULL 173 12 "rewind argument is null";
    REWIND_NO_FILE 174 12 "rewind file does not exist";
    REVERSE_ARGUMENT 177 1 "reverse argument is not a string";
    RPAD_THIRD 178 1 "rpad third argument is not a string";
    RPAD_SECOND 179 1 "rpad second argument is not integer";
    RPAD_FIRST 180 1 "rpad first argument is not a string";
    RTAB_ARGUMENT 181 1 "rtab argument is not integer or expression";
    RTAB_NEGATIVE 182 14 "rtab argument is negative or too large";
    TAB_ARGUMENT 183 1 "tab argument is not integer or expression";
    TAB_NEGATIVE 184 14 "tab argument is negative or too large";
    RPOS_ARGUMENT 185 1 "rpos argument is not integer or expression";
    RPOS_NEGATIVE 186 14 "rpos argument is negative or too large";
    SETEXIT_ARGUMENT 187 10 "setexit argument is not label name or null";
    SPAN_ARGUMENT 188 1 "span argument is not a string or expression";
    SIZE_ARGUMENT 189 1 "size argument is not a string";
    STOPTR_FIRST 190 1 "stoptr first argument is not appropriate name";
    STOPTR_SECOND 191 10 "stoptr second argument is not trace type";
    SUBSTR_THIRD 192 1 "substr third argument is not integer";
    SUBSTR_SECOND 193 1 "substr second argument is not integer";
    SUBSTR_FIRST 194 1 "substr first argument is not a string";
    TABLE_ARGUMENT 195 1 "table argument is not integer";
    TABLE_NEGATIVE 196 14 "table argument is out of range";
    TRACE_FOURTH 197 1 "trace fourth arg is not function name or null";
    TRACE_FIRST 198 1 "trace first argument is not appropriate name";
    TRACE_SECOND 199 10 "trace second argument is not trace type";
    TRIM_ARGUMENT 200 1 "trim argument is not a string";
    UNLOAD_ARGUMENT 201 1 "unload argument is not natural variable name";
    READ_FAILED 202 11 "input from file caused non-recoverable error";
    OUT_OF_MEMORY 204 20 "memory overflow";
    STRING_TOO_LONG 205 15 "string length exceeds value of maxlngth keyword";
    WRITE_FAILED 207 33 "output caused non-recoverable error";
    KEYWORD_VALUE 208 1 "keyword value assigned is not integer";
    KEYWORD_PROTECTED 209 8 "keyword in assignment is protected";
    KEYWORD_RANGE 210 14 "keyword value assigned is negative or too large";
    ERRTEXT_VALUE 211 1 "value assigned to keyword errtext not a string";
    NOT_A_VARIABLE 212 8 "syntax error: value used where name is required";
    BAD_LABEL 214 28 "bad label or misplaced continuation line";
    MISSING_OPERATOR 220 28 "syntax error: missing operator";
    MISSING_OPERAND 221 28 "syntax error: missing operand";
    MISPLACED_COMMA 223 28 "syntax error: invalid use of comma";
    UNBALANCED_PARENTHESIS 224 28 "syntax error: unbalanced right parenthesis";
    MISSING_PARENTHESIS 226 28 "syntax error: missing right paren";
    MISSING_BRACKET 229 28 "syntax error: missing right array bracket";
    ILLEGAL_CHARACTER 230 28 "syntax error: illegal character";
    BAD_NUMBER 231 28 "syntax error: invalid numeric item";
    UNCLOSED_STRING 232 28 "syntax error: unmatched string quote";
    BAD_OPERATOR 233 28 "syntax error: invalid use of operator";
    BAD_GOTO 234 28 "syntax error: goto field incorrect";
    NOT_SUBSCRIPTABLE 235 3 "subscripted operand is not table or array";
    ARRAY_SUBSCRIPTS 236 25 "array referenced with wrong number of subscripts";
    TABLE_SUBSCRIPTS 237 25 "table referenced with more than one subscript";
    SUBSCRIPT 238 1 "array subscript is not integer";
    INDIRECT_OPERAND 239 1 "indirection operand is not name";
    MATCH_RIGHT 240 1 "pattern match right operand is not pattern";
    MATCH_LEFT 241 1 "pattern match left operand is not a string";
    RETURN_FROM_MAIN 242 18 "function return from level zero";
    NRETURN_RESULT 243 4 "function result in nreturn is not name";
    STATEMENT_LIMIT 244 22 "statement count exceeds value of stlimit keyword";
    STACK_OVERFLOW 246 21 "stack overflow";
    PROTECTED_FUNCTION 248 10 "attempted redefinition of system function";
    EXPRESSION_NOT_A_NAME 249 8 "expression evaluated by name returned value";
    UNKNOWN_KEYWORD 251 7 "keyword operand is not name of defined keyword";
    HOST_ARGUMENT 254 10 "erroneous argument for host";
    SORT_FIRST 256 3 "sort/rsort 1st arg not suitable array or table";
    SORT_FIELD 257 10 "erroneous 2nd arg in sort/rsort of vector";
    SORT_COLUMN 258 10 "sort/rsort 2nd arg out of range or non-integer";
    FENCE_ARGUMENT 259 1 "fence argument is not pattern";
    ADD_REAL_OVERFLOW 261 2 "addition caused real overflow";
    DIVIDE_REAL_OVERFLOW 262 2 "division caused real overflow";
    MULTIPLY_REAL_OVERFLOW 263 2 "multiplication caused real overflow";
    SUBTRACT_REAL_OVERFLOW 264 2 "subtraction caused real overflow";
    POWER_REAL_OVERFLOW 266 2 "exponentiation caused real overflow";
    FULLSCAN_ZERO 274 10 "value assigned to keyword fullscan is zero";
    CHAR_ARGUMENT 281 1 "char argument not integer";
    CHAR_RANGE 282 10 "char argument not in range";
    UNDEFINED_ENTRY 286 9 "function call to undefined entry label";
    MAXLNGTH_TOO_SMALL 287 10 "value assigned to keyword maxlngth is too small";
    SET_FIRST 291 1 "set first argument is not a suitable name";
    SET_SECOND 293 1 "inappropriate second argument to set";
    SET_THIRD 294 1 "inappropriate third argument to set";
    SET_NO_FILE 295 12 "set file does not exist";
    ATAN_ARGUMENT 301 1 "atan argument not numeric";
    CHOP_ARGUMENT 302 1 "chop argument not numeric";
    COS_ARGUMENT 303 1 "cos argument not numeric";
    EXP_ARGUMENT 304 1 "exp argument not numeric";
    EXP_OVERFLOW 305 2 "exp produced real overflow";
    LN_ARGUMENT 306 1 "ln argument not numeric";
    LN_OVERFLOW 307 2 "ln produced real overflow";
    SIN_ARGUMENT 308 1 "sin argument not numeric";
    TAN_ARGUMENT 309 1 "tan argument not numeric";
    POWER_OF_NEGATIVE 311 2 "exponentiation of negative base to non-integral power";
    REMDR_REAL_OVERFLOW 312 2 "remdr caused real overflow";
    SQRT_ARGUMENT 313 1 "sqrt argument not numeric";
    SQRT_NEGATIVE 314 2 "sqrt argument negative";
    LN_NEGATIVE 315 2 "ln argument negative";
    BACKSPACE_ARGUMENT 316 1 "backspace argument is not a suitable name";
    BACKSPACE_NO_FILE 317 12 "backspace file does not exist";
    SCONTINUE_WITHOUT_ERROR 321 35 "goto scontinue with no preceding error";
    TOO_MANY_ARGUMENTS 400 25 "too many arguments";
    WRONG_TYPE 401 1 "argument is of the wrong type";
    CONTINUE_AFTER_FATAL 402 39 "goto continue after a fatal error";
    UNFORESEEN 403 17 "the translation does not allow for this";
}

/// CSNOBOL4's `&ERRTEXT`, by error number.
pub const CSNOBOL4_MESSAGES: &[&str] = &[
    "",
    "Illegal data type",
    "Error in arithmetic operation",
    "Erroneous array or table reference",
    "Null string in illegal context",
    "Undefined function or operation",
    "Erroneous prototype",
    "Unknown keyword",
    "Variable not present where required",
    "Entry point of function not label",
    "Illegal argument to primitive function",
    "Reading error",
    "Illegal i/o unit",
    "Limit on defined data types exceeded",
    "Negative number in illegal context",
    "String overflow",
    "Overflow during pattern matching",
    "Error in SNOBOL4 system",
    "Return from level zero",
    "Failure during goto evaluation",
    "Insufficient storage to continue",
    "Stack overflow",
    "Limit on statement execution exceeded",
    "Object exceeds size limit",
    "Undefined or erroneous goto",
    "Incorrect number of arguments",
    "Limit on compilation errors exceeded",
    "Erroneous END statement",
    "Execution of statement with compilation error",
    "Erroneous INCLUDE statement",
    "Cannot open INCLUDE file",
    "Erroneous LINE statement",
    "Missing END statement",
    "Output error",
    "User interrupt",
    "Not in a SETEXIT handler",
    "Error in BLOCKS",
    "Too many warnings in BLOCKS",
    "Mystery error in BLOCKS",
    "Cannot CONTINUE from FATAL error",
];

/// The CSNOBOL4 errors that end the program whatever `&ERRLIMIT` is.
pub const CSNOBOL4_FATAL: &[u8] = &[17, 18, 20, 21, 22, 23, 26, 27, 28, 39];

/// The CSNOBOL4 errors that can be trapped only while `&FATALLIMIT` is positive too.
pub const CSNOBOL4_LIMITED: &[u8] = &[19, 24, 25, 35];
