//! What the editor and the server's own workers say to the server.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use implint_verify::incremental::Memory;
use lsp_server::{ErrorCode, Message, RequestId};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::model::Finding;

pub const BUG: &str = "internal error, which is a bug in implint";

pub type Answer<T> = Result<T, (ErrorCode, String)>;

pub enum Event {
    Heard(io::Result<Message>),
    /// The editor will say no more.
    Closed,
    Done(Done),
}

pub enum Done {
    Answered(RequestId, Answer<Value>),
    /// The check of this number has results, or else has failed.
    Checked(u64, Result<Results, String>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub findings: Vec<Finding>,
    /// What the next check may reuse. There is none while the full analysis is still to come.
    pub memory: Option<Memory>,
}

impl Results {
    pub fn is_provisional(&self) -> bool {
        self.memory.is_none()
    }
}

/// The field at `pointer` of a message's parameters. Messages are read field by field because the
/// protocol's own types refuse URIs that editors do send, such as those with brackets.
pub fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Answer<T> {
    T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null))
        .map_err(|cause| (ErrorCode::InvalidParams, format!("in {pointer}: {cause}")))
}

pub fn uri(params: &Value) -> Answer<String> {
    field(params, "/textDocument/uri")
}

/// A panic on one program must not end the session. Its message goes to standard error, the editor's log.
pub fn contain<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err((ErrorCode::InternalError, BUG.to_owned())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_response() {
        let Err((code, message)) = contain::<()>(|| panic!("on purpose")) else {
            panic!("no error")
        };
        assert_eq!((code as i32, message.as_str()), (-32603, BUG));
    }
}
