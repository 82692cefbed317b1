//! A code chosen at run time.

use std::ops::Deref;
use std::str::FromStr;
use std::sync::Arc;

use super::Term;
use crate::error::{Error, Result};
use crate::{Code, LinearCode, ListRecovery, LocalListRecovery, SoftDecoding, Tensor};

/// The code of a spec. It is a [`Code`], and hands out its other abilities on request.
#[derive(Debug, Clone)]
pub struct AnyCode {
    code: Arc<dyn Code>,
    list_recovery: Option<Arc<dyn ListRecovery>>,
    local_list_recovery: Option<Arc<dyn LocalListRecovery>>,
    soft_decoding: Option<Arc<dyn SoftDecoding>>,
    tensor: Option<Arc<Tensor>>,
}

impl AnyCode {
    pub(crate) fn recoverable(code: Arc<dyn ListRecovery>) -> Self {
        Self {
            code: code.clone(),
            list_recovery: Some(code),
            local_list_recovery: None,
            soft_decoding: None,
            tensor: None,
        }
    }

    pub(crate) fn linear(code: Arc<dyn LinearCode>) -> Result<Self> {
        Ok(Tensor::new(vec![code])?.into())
    }

    pub(crate) fn soft(code: impl LinearCode + SoftDecoding + 'static) -> Result<Self> {
        let code = Arc::new(code);
        Ok(Self { soft_decoding: Some(code.clone()), ..Self::linear(code)? })
    }

    /// The code, if it is linear and has a single axis.
    pub(crate) fn line(&self) -> Option<&dyn LinearCode> {
        if let [only] = self.tensor.as_ref()?.axes() { Some(&**only) } else { None }
    }

    /// The decoder for weighted lists.
    pub fn soft_decoding(&self) -> Result<&dyn SoftDecoding> {
        self.soft_decoding
            .as_deref()
            .ok_or_else(|| self.is_not("soft decodable; use rs or rs-cyclic, or drop the weights"))
    }

    /// The global decoder.
    pub fn list_recovery(&self) -> Result<&dyn ListRecovery> {
        self.list_recovery.as_deref().ok_or_else(|| self.is_not("list recoverable"))
    }

    /// The local decoder.
    pub fn local_list_recovery(&self) -> Result<&dyn LocalListRecovery> {
        self.local_list_recovery.as_deref().ok_or_else(|| self.is_not("locally list recoverable"))
    }

    /// The code as a tensor product. Any linear code is one, with a single axis.
    pub fn tensor(&self) -> Result<&Tensor> {
        self.tensor.as_deref().ok_or_else(|| self.is_not("linear over its alphabet"))
    }

    fn is_not(&self, ability: &'static str) -> Error {
        Error::Unsupported { spec: self.spec(), ability }
    }
}

impl From<Tensor> for AnyCode {
    fn from(tensor: Tensor) -> Self {
        let tensor = Arc::new(tensor);
        Self {
            code: tensor.clone(),
            list_recovery: Some(tensor.clone()),
            local_list_recovery: Some(tensor.clone()),
            soft_decoding: None,
            tensor: Some(tensor),
        }
    }
}

impl FromStr for AnyCode {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        Self::build(&Term::parse(spec)?)
    }
}

impl Deref for AnyCode {
    type Target = dyn Code;

    fn deref(&self) -> &Self::Target {
        &*self.code
    }
}
