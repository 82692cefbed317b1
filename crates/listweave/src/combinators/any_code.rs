//! A code chosen at run time.

use std::ops::Deref;
use std::sync::Arc;

use crate::combinators::precoded::Precoded;
use crate::combinators::tensor::Tensor;
use crate::definitions::{
    Code, LinearCode, ListRecovery, LocalDecoding, LocalListRecovery, SoftDecoding,
};
use crate::error::{Error, Result};
use crate::search::unique::Unique;

/// The code of a spec. It is a [`Code`], and hands out its other abilities on request.
#[derive(Debug, Clone)]
pub struct AnyCode {
    code: Arc<dyn Code>,
    list_recovery: Option<Arc<dyn ListRecovery>>,
    local_list_recovery: Option<Arc<dyn LocalListRecovery>>,
    local_decoding: Option<Arc<dyn LocalDecoding>>,
    soft_decoding: Option<Arc<dyn SoftDecoding>>,
    tensor: Option<Arc<Tensor>>,
    /// The tensor code that holds a pre-coded one.
    supercode: Option<Arc<Tensor>>,
}

impl AnyCode {
    fn plain(code: Arc<dyn Code>) -> Self {
        Self {
            code,
            list_recovery: None,
            local_list_recovery: None,
            local_decoding: None,
            soft_decoding: None,
            tensor: None,
            supercode: None,
        }
    }

    pub(crate) fn recoverable(code: Arc<dyn ListRecovery>) -> Self {
        Self { list_recovery: Some(code.clone()), ..Self::plain(code) }
    }

    pub(crate) fn locally_recoverable(
        code: Arc<impl ListRecovery + LocalListRecovery + 'static>,
    ) -> Self {
        Self { local_list_recovery: Some(code.clone()), ..Self::recoverable(code) }
    }

    /// A code that has a decoder wherever `model` has one of that kind.
    pub(crate) fn like(
        model: &Self,
        code: Arc<impl ListRecovery + LocalListRecovery + LocalDecoding + 'static>,
    ) -> Self {
        Self {
            list_recovery: model.list_recovery.as_ref().map(|_| code.clone() as _),
            local_list_recovery: model.local_list_recovery.as_ref().map(|_| code.clone() as _),
            local_decoding: model.local_decoding.as_ref().map(|_| code.clone() as _),
            ..Self::plain(code)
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
        self.list_recovery.as_deref().ok_or_else(|| {
            self.is_not("globally list recoverable; it has only a local decoder, for `query`, `decode --by-queries` and `precoded`")
        })
    }

    /// The local decoder.
    pub fn local_list_recovery(&self) -> Result<&dyn LocalListRecovery> {
        self.local_list_recovery.as_deref().ok_or_else(|| self.is_not("locally list recoverable"))
    }

    /// The local decoder for a word that is close to one codeword.
    pub fn local_decoding(&self) -> Result<&dyn LocalDecoding> {
        let hint = "a locally decodable pre-code; use lifted, multiplicity, or ael on one of those";
        self.local_decoding.as_deref().ok_or_else(|| self.is_not(hint))
    }

    /// The tensor code whose codewords include this code's: itself, or the one over a pre-code.
    pub fn enclosing_tensor(&self) -> Option<&Tensor> {
        self.tensor.as_deref().or(self.supercode.as_deref())
    }

    /// The code as a tensor product. Any linear code is one, with a single axis.
    pub fn tensor(&self) -> Result<&Tensor> {
        self.tensor.as_deref().ok_or_else(|| {
            self.is_not("linear over its alphabet with a decoder for lines, as rs, random and systematic(...) are")
        })
    }

    fn is_not(&self, ability: &'static str) -> Error {
        Error::Unsupported { spec: self.spec(), ability }
    }
}

impl From<Tensor> for AnyCode {
    fn from(tensor: Tensor) -> Self {
        let tensor = Arc::new(tensor);
        Self { tensor: Some(tensor.clone()), ..Self::locally_recoverable(tensor) }
    }
}

impl From<Precoded> for AnyCode {
    fn from(code: Precoded) -> Self {
        let supercode = Some(Arc::new(code.tensor().clone()));
        Self { supercode, ..Self::locally_recoverable(Arc::new(code)) }
    }
}

impl From<Arc<dyn ListRecovery>> for AnyCode {
    fn from(code: Arc<dyn ListRecovery>) -> Self {
        Self::recoverable(code)
    }
}

impl From<Arc<dyn LocalDecoding>> for AnyCode {
    fn from(code: Arc<dyn LocalDecoding>) -> Self {
        Self {
            local_list_recovery: Some(Arc::new(Unique(code.clone()))),
            local_decoding: Some(code.clone()),
            ..Self::plain(code)
        }
    }
}

impl Deref for AnyCode {
    type Target = dyn Code;

    fn deref(&self) -> &Self::Target {
        &*self.code
    }
}
